-- The choice of kernel, in a way that reads the same on any CPU.

SELECT fastb64_kernel() = (SELECT fastb64_kernels() LIMIT 1) AS best_is_in_use;
SHOW fastb64.kernel;
SELECT (array_agg(name))[count(*)] AS last FROM fastb64_kernels() AS name;

SET fastb64.kernel = 'SCALAR';
SELECT fastb64_kernel();
BEGIN;
SET fastb64.kernel = auto;
ROLLBACK;
SELECT fastb64_kernel();
RESET fastb64.kernel;
SELECT fastb64_kernel() = (SELECT fastb64_kernels() LIMIT 1) AS best_is_in_use;

-- Each is taken or refused, just as fastb64_kernels() says.  No CPU has them all.
SELECT name, CASE WHEN name IN (SELECT fastb64_kernels())
                  THEN result = name || name
                  ELSE result LIKE '22023 % | This CPU cannot run that kernel.' END AS as_listed
FROM unnest('{scalar,avx2,avx512,neon}'::text[]) AS name,
     outcome(format('set_config(''fastb64.kernel'', %L, true) || fastb64_kernel()', name)) AS result;

SET fastb64.kernel = mmx;
