//go:build unix

package main

import (
	"errors"
	"os"
	"testing"

	"golang.org/x/sys/unix"
)

// interruptible returns the same terminal as a file whose Close ends a pending Read, and so really hangs up.
func interruptible(t testing.TB, master *os.File) *os.File {
	fd, err := unix.FcntlInt(master.Fd(), unix.F_DUPFD_CLOEXEC, 0)
	if err := errors.Join(err, master.Close(), unix.SetNonblock(fd, true)); err != nil {
		t.Fatal(err)
	}
	return os.NewFile(uintptr(fd), master.Name())
}

func setSize(master *os.File, width, height int) error {
	return unix.IoctlSetWinsize(int(master.Fd()), unix.TIOCSWINSZ, &unix.Winsize{Col: uint16(width), Row: uint16(height)})
}
