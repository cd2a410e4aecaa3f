package datafile

import (
	"bytes"
	"math/cmplx"

	"antcal/model/internal/datafile/number"
)

// noiseWidth is the count of numbers in a row of noise data.
const noiseWidth = 5

// appendNumbers reads a line's numbers, of which the first is multiplied by 10^shift.
func (t *touchstone) appendNumbers(values []float64, line []byte, shift int) ([]float64, error) {
	// A comma is a decimal mark, unless the line shows that it separates values.
	mark := byte(',')
	if bytes.IndexByte(line, '.') >= 0 || bytes.Contains(line, []byte(", ")) {
		mark = '.'
	}
	separates := func(c byte) bool { return c == ' ' || c == '\t' || c == ';' || c == ',' && mark != ',' }
	if bytes.IndexByte(line, 0xa0) >= 0 {
		line = bytes.ReplaceAll([]byte(decode(line)), []byte("\u00a0"), []byte(" "))
	}
	for at := 0; at < len(line); {
		if separates(line[at]) {
			at++
			continue
		}
		value, end := number.Scan(line, at, mark, shift)
		if whole := end > at && (end == len(line) || separates(line[end])); !whole || !isReading(value) {
			for end < len(line) && !separates(line[end]) {
				end++
			}
			// A parameter of exactly zero is minus infinity in dB.
			if t.format != "db" || len(values)%2 == 0 || !bytes.EqualFold(line[at:end], []byte("-inf")) {
				return nil, t.refuse("%s", whyNoValue(line[at:end], whole))
			}
			value = -noReading
		}
		values, at, shift = append(values, value), end, 0
	}
	return values, nil
}

// width is the count of numbers for one frequency.
func (t *touchstone) width() int {
	if t.triangle != "" {
		return 1 + t.ports*(t.ports+1)
	}
	return 1 + 2*t.ports*t.ports
}

func (t *touchstone) takeData(line []byte) (err error) {
	starts, shift := len(t.record) == 0, 0
	if starts {
		shift = frequencyUnits[t.unit].shift
	}
	before := len(t.record)
	if t.record, err = t.appendNumbers(t.record, line, shift); err != nil || len(t.record) == before {
		return err
	}
	if starts && t.isNoise() {
		if len(t.record) != noiseWidth {
			return t.refuse("this line has %d numbers, but follows noise data, which has %d; the file is damaged, so export it again", len(t.record), noiseWidth)
		}
		t.record = t.record[:0]
		return nil
	}
	if starts {
		if err := t.startRecord(); err != nil {
			return err
		}
	}
	// Values come in pairs, so only a line that starts a frequency has an odd count.
	if len(t.record) > t.width() || !starts && before%2 == 1 && len(t.record)%2 == 0 && len(t.record)-before > 1 && t.ports <= 2 {
		if first := t.lines[len(t.lines)-1]; !starts {
			return refuse(t.file.Name, first, "this frequency has %d numbers where a %d-port needs %d; complete it, or correct the file's extension", before, t.ports, t.width())
		}
		return t.refuse("this line has %d numbers where a %d-port needs %d; mend it, or correct the file's extension", len(t.record), t.ports, t.width())
	}
	if len(t.record) < t.width() {
		return nil
	}
	return t.endRecord()
}

// isNoise knows version 1's noise block by its width and by the step back in frequency.
func (t *touchstone) isNoise() bool {
	if n := len(t.frequencyHz); t.version == "1" && t.ports == 2 && n > 0 && len(t.record) == noiseWidth && t.record[0] <= t.frequencyHz[n-1] {
		t.section = inNoise
	}
	return t.section == inNoise
}

func (t *touchstone) startRecord() error {
	if t.ports == 0 {
		t.ports, t.portsFromWidth = map[int]int{3: 1, 7: 3, 9: 2}[len(t.record)], true
	}
	switch {
	case t.ports == 0:
		return t.refuse("the number of ports is unknown; give the file an extension such as .s2p")
	case t.ports > maxPorts:
		return t.refuse("%d ports are more than the limit of %d; export only the ports that you need", t.ports, maxPorts)
	case t.ports == 2 && t.version != "1" && t.order == "" && t.triangle == "":
		return t.refuse("[Two-Port Data Order] is missing, so S21 cannot be told from S12; add it, with 21_12 or 12_21")
	case len(t.frequencyHz) == maxFrequencies:
		return t.refuse("the file has more than the limit of %d frequencies; split it by band", maxFrequencies)
	case t.record[0] < 0:
		return t.refuse("the frequency is negative; a line may be missing above, or the file is not of %d ports", t.ports)
	}
	t.lines = append(t.lines, t.line)
	return nil
}

func (t *touchstone) endRecord() error {
	n, pairs := t.ports, t.record[1:]
	matrix := make([]complex128, n*n)
	for i := range n {
		for j := range n {
			if t.triangle == "lower" && j > i || t.triangle == "upper" && j < i {
				continue
			}
			value := complex(pairs[0], pairs[1])
			switch t.format {
			case "ma":
				if pairs[0] < 0 {
					return t.refuse("the magnitude %g is negative; if the values are in dB or real and imaginary, put DB or RI in the option line", pairs[0])
				}
				value = fromPolar(pairs[0], pairs[1])
			case "db":
				value = fromPolar(fromDB(pairs[0]), pairs[1])
			}
			if !isReading(real(value)) || !isReading(imag(value)) {
				return t.refuse("%g dB is beyond any reading; check the format in the option line", pairs[0])
			}
			matrix[i*n+j], pairs = value, pairs[2:]
			if t.triangle != "" {
				matrix[j*n+i] = value
			}
		}
	}
	if n == 2 && t.order != "12_21" {
		matrix[1], matrix[2] = matrix[2], matrix[1]
	}
	t.frequencyHz, t.values = append(t.frequencyHz, t.record[0]), append(t.values, matrix)
	t.record = t.record[:0]
	return nil
}

// denormalize turns version 1's Z and Y, which are relative to the reference, into ohms and siemens.
func (t *touchstone) denormalize(referenceOhm []complex128) {
	for _, matrix := range t.values {
		for k := range matrix {
			scale := cmplx.Sqrt(referenceOhm[k/t.ports] * referenceOhm[k%t.ports])
			if t.kind == 'y' {
				scale = 1 / scale
			}
			matrix[k] *= scale
		}
	}
}
