package main

import (
	"errors"
	"os"
	"testing"
)

// Tests that need a pseudo-terminal skip on Windows, before they reach these.

func interruptible(_ testing.TB, master *os.File) *os.File { return master }

func setSize(*os.File, int, int) error { return errors.ErrUnsupported }
