package link

import (
	"cmp"
	"fmt"
	"io"
	"strings"
	"sync"
	"time"
)

// The marks in the third column of a trace.
const (
	markSent     = ">"
	markReceived = "<"
	markCut      = "!"
	markNote     = "#"
)

// traceLock keeps lines whole when several links share a writer.
var traceLock sync.Mutex

// recorder writes a line per event: time, name, mark and quoted bytes.
type recorder struct {
	out  io.Writer
	name string
}

func newRecorder(out io.Writer, name string) recorder {
	return recorder{out, traceName(name)}
}

func traceName(name string) string {
	return cmp.Or(strings.ReplaceAll(Printable(name), " ", "_"), "instrument")
}

func (r recorder) record(mark string, data []byte) {
	if r.out == nil {
		return
	}
	traceLock.Lock()
	defer traceLock.Unlock()
	// A full disk under the trace must not keep a stop command from its motor.
	_, _ = fmt.Fprintf(r.out, "%s %s %s %+q\n", time.Now().UTC().Format("2006-01-02T15:04:05.000Z"), r.name, mark, data)
}
