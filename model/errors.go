package model

import "fmt"

// ExistsError means that a file was left alone, as nobody has agreed to replace it.
type ExistsError struct {
	path string
	// changed says that it is the file being edited, which something else has written to since it was read.
	changed bool
}

func (e *ExistsError) Error() string {
	if e.changed {
		return e.path + " has changed since it was opened"
	}
	return e.path + " exists already"
}

// BadInput marks the error as the user's to mend.
func (e *ExistsError) BadInput() {}

// wrongOption is an option that the user must mend.
type wrongOption struct{ error }

func (wrongOption) BadInput() {}

func wrongOptionf(format string, args ...any) error { return wrongOption{fmt.Errorf(format, args...)} }
