package datafile

import (
	"slices"
	"unsafe"
)

// slab hands out the values of a large table's places from a few long slices. In a virtual machine,
// faulting in fresh memory page by page takes longer than parsing the text that fills it.
type slab struct{ free []complex128 }

// The bounds of one long slice, in values: 4 and 32 MiB.
const (
	smallestSlab = 1 << 18
	largestSlab  = 1 << 21
)

// take returns an empty slice with room for n values, of the expected number that are still to come.
func (s *slab) take(n, expected int) []complex128 {
	if n > len(s.free) {
		size := min(expected, largestSlab)
		if size < max(n, smallestSlab) {
			return slices.Grow([]complex128(nil), n)
		}
		s.free = make([]complex128, size)
		adviseHugePages(unsafe.Slice((*byte)(unsafe.Pointer(&s.free[0])), size*int(unsafe.Sizeof(s.free[0]))))
	}
	taken := s.free[:0:n]
	s.free = s.free[n:]
	return taken
}
