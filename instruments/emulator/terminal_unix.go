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
	go func() { _ = server.Serve(terminal{ours, device}) }() // a failure shows to the client as a closed port
	return device.Name(), closer, nil
}

type terminal struct {
	io.ReadWriteCloser
	device *os.File
}

// Read also lifts the client's exclusive claim. That would outlive a killed
// client, because the device stays open here, and lock out the next one.
func (t terminal) Read(buffer []byte) (int, error) {
	n, err := t.ReadWriteCloser.Read(buffer)
	if device, closed := t.device.SyscallConn(); closed == nil {
		_ = device.Control(func(fd uintptr) { _ = unix.IoctlSetInt(int(fd), unix.TIOCNXCL, 0) })
	}
	return n, err
}
