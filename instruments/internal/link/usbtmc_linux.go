package link

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// Requests of linux/usb/tmc.h, as x86, ARM and RISC-V encode them.
const (
	ioctlClear      = 0x5B02
	ioctlAbortInput = 0x5B04
	ioctlSetTimeout = 0x40045B0A
)

type tmcFile struct{ *os.File }

func openUSBTMC(a Address) (transport, error) {
	path := a.Device
	if path == "" {
		name, err := findUSBTMC("/sys/class/usbmisc", a)
		if err != nil {
			return nil, err
		}
		path = "/dev/" + name
	}
	// Opened this way, the file stays blocking and out of Go's poller, which the driver does not wake.
	fd, err := unix.Open(path, unix.O_RDWR|unix.O_CLOEXEC, 0)
	if errors.Is(err, fs.ErrPermission) {
		return nil, fmt.Errorf("%s: %w; add a udev rule that gives your group access", path, err)
	} else if err != nil {
		return nil, fmt.Errorf("%s: %w; check the cable and the device's name", path, err)
	}
	return newUSBTMC(tmcFile{os.NewFile(uintptr(fd), path)}), nil
}

func (f tmcFile) read(buffer []byte, timeout time.Duration) (int, error) {
	// Kernels before 4.19 refuse this, and keep their 5 s.
	_ = unix.IoctlSetPointerInt(int(f.Fd()), ioctlSetTimeout, int(timeout.Milliseconds()))
	n, err := f.Read(buffer)
	if errors.Is(err, syscall.ETIMEDOUT) {
		// The request is still open in the device. This fails if the kernel has already aborted it.
		_ = unix.IoctlSetInt(int(f.Fd()), ioctlAbortInput, 0)
		return 0, nil
	}
	return n, err
}

func (f tmcFile) clear() error { return unix.IoctlSetInt(int(f.Fd()), ioctlClear, 0) }
