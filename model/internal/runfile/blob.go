package runfile

import (
	"encoding/binary"
	"hash/crc32"
	"math"

	"antcal/model/internal/sweep"
)

const floatBytes = 8

func appendFloat(blob []byte, value float64) []byte {
	return binary.LittleEndian.AppendUint64(blob, math.Float64bits(value))
}

func floatAt(blob []byte, index int) float64 {
	return math.Float64frombits(binary.LittleEndian.Uint64(blob[index*floatBytes:]))
}

func packReal(values []float64) []byte {
	if values == nil {
		return nil
	}
	blob := make([]byte, 0, len(values)*floatBytes)
	for _, v := range values {
		blob = appendFloat(blob, v)
	}
	return blob
}

func packComplex(values []complex128) []byte {
	if values == nil {
		return nil
	}
	blob := make([]byte, 0, 2*len(values)*floatBytes)
	for _, v := range values {
		blob = appendFloat(appendFloat(blob, real(v)), imag(v))
	}
	return blob
}

func unpackReal(blob []byte) []float64 {
	if len(blob) == 0 {
		return nil
	}
	values := make([]float64, len(blob)/floatBytes)
	for i := range values {
		values[i] = floatAt(blob, i)
	}
	return values
}

func unpackComplex(blob []byte) []complex128 {
	if len(blob) == 0 {
		return nil
	}
	values := make([]complex128, len(blob)/(2*floatBytes))
	for i := range values {
		values[i] = complex(floatAt(blob, 2*i), floatAt(blob, 2*i+1))
	}
	return values
}

// blobs are a sweep's arrays in the order of the table's columns.
type blobs [6][]byte

const complexBlobs = 4

func pack(s sweep.Sweep) blobs {
	return blobs{packComplex(s.S11), packComplex(s.S21), packComplex(s.S12), packComplex(s.S22), packReal(s.PowerDBm), packReal(s.ThresholdDBm)}
}

func (b blobs) unpack(s *sweep.Sweep) {
	s.S11, s.S21, s.S12, s.S22 = unpackComplex(b[0]), unpackComplex(b[1]), unpackComplex(b[2]), unpackComplex(b[3])
	s.PowerDBm, s.ThresholdDBm = unpackReal(b[4]), unpackReal(b[5])
}

// fit reports whether every array is absent or has so many points.
func (b blobs) fit(points int) bool {
	for i, blob := range b {
		want := points * floatBytes
		if i < complexBlobs {
			want *= 2
		}
		if len(blob) != 0 && len(blob) != want {
			return false
		}
	}
	return points > 0
}

// checksum covers the step too, since right data under a wrong label is as bad as wrong data.
func (b blobs) checksum(step int) uint32 {
	sum := crc32.ChecksumIEEE(binary.LittleEndian.AppendUint64(nil, uint64(step)))
	for _, blob := range b {
		sum = crc32.Update(sum, crc32.IEEETable, blob)
	}
	return sum
}
