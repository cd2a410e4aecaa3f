package analysis

import (
	"cmp"
	"runtime"
	"sync"
)

// Each calls work for 0 to n−1 on all cores, and returns the error of the lowest index that has one.
// A worker's panic is handed to the caller, who may be guarding a live run against it.
func Each(n int, work func(i int) error) error {
	errs, panics := make([]error, n), make([]any, min(runtime.GOMAXPROCS(0), n))
	var group sync.WaitGroup
	for first := range panics {
		group.Go(func() {
			defer func() { panics[first] = recover() }()
			for i := first; i < n; i += len(panics) {
				if errs[i] = work(i); errs[i] != nil {
					return
				}
			}
		})
	}
	group.Wait()
	for _, p := range panics {
		if p != nil {
			panic(p)
		}
	}
	return cmp.Or(errs...)
}
