// Package parallel spreads independent pieces of work over the cores.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// Blocks covers 0 to n with blocks of one size. Each core calls newWorker once, for its own scratch space.
// A worker's panic is handed to the caller, who may have a run to protect.
func Blocks(n, size int, newWorker func() func(start, stop int)) {
	var next atomic.Int64
	var group sync.WaitGroup
	crashes := make([]any, min(runtime.GOMAXPROCS(0), (n+size-1)/size))
	for core := range crashes {
		group.Go(func() {
			defer func() { crashes[core] = recover() }()
			work := newWorker()
			for stop := int(next.Add(int64(size))); stop-size < n; stop = int(next.Add(int64(size))) {
				work(stop-size, min(stop, n))
			}
		})
	}
	group.Wait()
	for _, crash := range crashes {
		if crash != nil {
			panic(crash)
		}
	}
}

// Each calls work for 0 to n−1.
func Each(n int, work func(i int)) {
	Blocks(n, 1, func() func(int, int) { return func(i, _ int) { work(i) } })
}
