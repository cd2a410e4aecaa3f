package rig

import (
	"errors"
	"fmt"
	"io"
	"os"

	"antcal/config"
	"antcal/model/internal/runfile"
)

// OpenTrace opens a file to which the instruments' traffic is appended. With no path the writer is nil.
func OpenTrace(path string) (trace io.Writer, closeTrace func(), err error) {
	if path == "" {
		return nil, func() {}, nil
	}
	if runfile.Is(path) {
		return nil, nil, &config.Error{File: path, Problem: "is a run file's name; choose another for the trace"}
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
	if err != nil {
		return nil, nil, &config.Error{File: path, Problem: fmt.Sprintf("cannot be written: %v; choose another place for the trace", errors.Unwrap(err))}
	}
	return file, func() { file.Close() }, nil
}
