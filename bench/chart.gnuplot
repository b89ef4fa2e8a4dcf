# Draws chart.dat, from report.pl --chart.  Variables: kernel, cpu.
set terminal pngcairo size 1200,440 font "sans,11"
set output "chart.png"
set multiplot title cpu."; kernel ".kernel
set style data histograms
set style histogram clustered gap 1
set style fill solid noborder
set boxwidth 0.92
set bmargin 3.5
set border 3 linecolor "#666666"
set tics nomirror
set xtics scale 0
set grid ytics linecolor "#dddddd" linetype 1
set key above horizontal samplen 1.5 reverse Left
set yrange [0:*]
set offsets 0, 0, graph 0.08, 0

colour(i) = word("#1f6fb2 #9db8cf #b0b0b0", i)
figure(x) = sprintf(x < 10 ? "%.1f" : "%.0f", x)

do for [panel = 0:1] {
    set origin 0.6 * panel, 0
    set size panel == 0 ? 0.6 : 0.4, 0.93
    set xrange [-0.6:4.6 - panel]
    names = panel == 0 ? "fastb64 'with no base64 at all' built-in" : "fastb64 simdutf Chrome"
    set title panel == 0 ? "Whole jobs, by the size of a value" : "The kernel alone, 16 KiB in cache"
    set ylabel panel == 0 ? "ms (less is better)" : "GB/s (more is better)"
    plot for [i = 1:3] "chart.dat" index panel using i + 1:xtic(1) title word(names, i) linecolor rgb colour(i), \
         for [i = 1:3] "" index panel using ($0 + (i - 2) / 4.0):i + 1:(figure(column(i + 1))) \
             with labels offset 0, 0.6 font ",9" notitle
}
unset multiplot
