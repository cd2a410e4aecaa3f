package sim

import (
	"fmt"
	"math"
	"strings"
)

// File returns a file that comes with the simulated equipment. "certificate"
// is the true gain of the named antenna over the band and a little beyond,
// and "certificate-NAME" that of another.
func (r *Range) File(name, antenna string) ([]byte, bool) {
	if r.site.file != nil {
		if content, ok := r.site.file(name); ok {
			return content, true
		}
	}
	if other, ok := strings.CutPrefix(name, "certificate-"); ok {
		name, antenna = "certificate", other
	}
	if name != "certificate" || r.setup.StartHz <= 0 {
		return nil, false
	}
	const rows = 241
	table := []byte("# Simulated, not measured\nfrequency_hz,gain_dbi,uncertainty_db\n")
	start, stop := 0.95*r.setup.StartHz, 1.05*r.setup.StopHz
	for i := range rows {
		f := math.Round(start + (stop-start)*float64(i)/(rows-1))
		table = fmt.Appendf(table, "%.0f,%.4f,0.2\n", f, r.GainDBi(antenna, f))
	}
	return table, true
}
