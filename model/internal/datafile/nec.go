package datafile

import (
	"bytes"
	"math"
	"slices"
	"strings"

	"antcal/model/internal/datafile/number"
)

// necNullDBi is what NEC-2 prints where there is no field.
const necNullDBi = -999.99

func isNEC(head []byte) bool {
	return bytes.Contains(head[:min(len(head), 2048)], []byte("NUMERICAL ELECTROMAGNETICS CODE"))
}

// necReader follows NEC-2's printed output.
type necReader struct {
	table       *table
	frequencyHz float64
	// sinceBanner counts the lines of a pattern's heading, and is -1 outside a pattern.
	sinceBanner int
	inRows      bool
	// byAxes is set if the first two gains are those of the ellipse's axes, not of theta and phi.
	byAxes bool
}

// readNEC gives the far-field patterns as gain in the theta and in the phi polarization.
func (f *File) readNEC(text []byte) error {
	f.Format, f.Declared = "NEC-2 output", "computed"
	s, err := f.schemaOf([]string{"frequency_hz", "theta_deg", "phi_deg", "polarization", "gain_dbi"})
	if err != nil {
		return err
	}
	r := necReader{table: newTable(f.Name, s), sinceBanner: -1}
	last := 0
	for n, line := range lines(text) {
		if last = n; r.inRows && len(line) == 0 {
			r.inRows, r.sinceBanner = false, -1
		}
		if len(line) > 0 {
			if err := r.takeLine(line, n); err != nil {
				return err
			}
		}
	}
	if r.sinceBanner >= 0 {
		return refuse(f.Name, last, "the file ends within a pattern; run NEC-2 again")
	}
	if r.table.rows == 0 {
		return refuse(f.Name, 0, "this NEC-2 output has no radiation pattern; add an RP card and run it again")
	}
	f.table = r.table
	return f.table.finish()
}

func (r *necReader) takeLine(line []byte, n int) error {
	has := func(text string) bool { return bytes.Contains(line, []byte(text)) }
	file := r.table.file
	switch {
	case r.sinceBanner >= 0 && r.frequencyHz > 0 && startsWithNumber(line) && !bytes.HasPrefix(line, []byte("--")):
		r.inRows = true
		return r.takeRow(bytes.Fields(line), n)
	case r.inRows && (has("DATA CARD") || has("AVERAGE POWER")):
		r.inRows, r.sinceBanner = false, -1
	case r.inRows || r.sinceBanner > 8:
		return refuse(file, n, "%s is not a row of a pattern at a known frequency; run NEC-2 again", excerpt(line))
	case r.sinceBanner >= 0 && has("DIRECTIVE GAINS"):
		return refuse(file, n, "the pattern is of directive gain, which leaves out losses; ask the RP card for power gain (D = 0 in XNDA)")
	case r.sinceBanner >= 0:
		r.sinceBanner++
		r.byAxes = r.byAxes || has("MAJOR")
	case has("RADIATION PATTERNS") && line[0] == '-':
		r.sinceBanner, r.byAxes = 0, false
	case bytes.HasPrefix(line, []byte("FREQUENCY")):
		words := strings.Fields(strings.NewReplacer(":", " ", "=", " ").Replace(string(line)))
		if len(words) == 3 && strings.EqualFold(words[2], "MHz") {
			if hz, ok := number.Parse([]byte(words[1]), '.', 6); ok && isReading(hz) {
				r.frequencyHz = hz
			}
		}
	}
	return nil
}

func (r *necReader) takeRow(words [][]byte, n int) error {
	// The sense of rotation is a word, and is left out in a null.
	const sense, numbers = 7, 11
	if len(words) == numbers+1 {
		words = slices.Delete(words, sense, sense+1)
	}
	if len(words) != numbers {
		return refuse(r.table.file, n, "this row of the pattern has %d values, not %d; run NEC-2 again", len(words), numbers)
	}
	var v [numbers]float64
	for i, word := range words {
		var ok bool
		if v[i], ok = number.Parse(word, '.', 0); !ok || !isReading(v[i]) {
			return refuse(r.table.file, n, "%s", whyNoValue(word, ok))
		}
	}
	thetaDeg, phiDeg, gainsDBi, totalDBi, fields := v[0], v[1], [2]float64{v[2], v[3]}, v[4], [2]float64{v[7], v[9]}
	for i, field := range fields {
		if r.byAxes {
			if gainsDBi[i] = necNullDBi; field > 0 {
				gainsDBi[i] = max(necNullDBi, totalDBi+20*math.Log10(field/math.Hypot(fields[0], fields[1])))
			}
		}
		if err := r.table.add([]float64{r.frequencyHz, thetaDeg, phiDeg, float64(1 + i), gainsDBi[i]}, n); err != nil {
			return err
		}
	}
	return nil
}
