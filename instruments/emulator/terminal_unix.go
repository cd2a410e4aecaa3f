//go:build unix

package emulator

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"
	"golang.org/x/term"
)

// serveTerminal returns the device that a client opens as a serial port. That
// end is kept open here too, so that clients can come and go.
func serveTerminal(server Server) (string, io.Closer, error) {
	opened, device, err := pty.Open()
	if err != nil {
		return "", nil, fmt.Errorf("cannot open a pseudo-terminal: %w", err)
	}
	defer opened.Close()
	// Closing a file interrupts its reader only if it was non-blocking from the start.
	fd, err := unix.FcntlInt(opened.Fd(), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		return "", nil, errors.Join(err, device.Close())
	}
	err = unix.SetNonblock(fd, true)
	ours := os.NewFile(uintptr(fd), opened.Name())
	if err == nil {
		_, err = term.MakeRaw(int(device.Fd()))
	}
	closer := closerFunc(func() error { return unlessClosed(errors.Join(ours.Close(), device.Close())) })
	if err != nil {
		return "", nil, errors.Join(err, closer.Close())
	}
	go server.Serve(ours) //nolint:errcheck // a failure shows to the client as a closed port
	return device.Name(), closer, nil
}
