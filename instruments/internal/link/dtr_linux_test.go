package link

import (
	"testing"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"
)

func TestClosingASerialPortDoesNotDropDTR(t *testing.T) {
	master, port, err := pty.Open()
	if err != nil {
		t.Skip(err)
	}
	defer master.Close()
	defer port.Close()
	fd := int(port.Fd())
	settings, err := unix.IoctlGetTermios(fd, unix.TCGETS)
	if err == nil {
		settings.Cflag |= unix.HUPCL
		err = unix.IoctlSetTermios(fd, unix.TCSETS, settings)
	}
	if err != nil {
		t.Fatal(err)
	}
	l, err := Open(t.Context(), Options{Address: port.Name()})
	if err != nil {
		t.Fatal(err)
	}
	l.Close()
	if settings, err = unix.IoctlGetTermios(fd, unix.TCGETS); err != nil || settings.Cflag&unix.HUPCL != 0 {
		t.Errorf("the port still hangs up when closed: %v", err)
	}
}
