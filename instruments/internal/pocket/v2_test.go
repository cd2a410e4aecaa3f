package pocket

import "testing"

func TestTheChecksumMatchesAWorkedExample(t *testing.T) {
	// Reference 2^30, reflected 2^29, transmitted -j 2^28, index 5.
	record := [recordBytes - 1]byte{3: 0x40, 11: 0x20, 23: 0xF0, 24: 5}
	if got := checksum(record[:]); got != 0x4C {
		t.Fatalf("got %#x, want 0x4c", got)
	}
}
