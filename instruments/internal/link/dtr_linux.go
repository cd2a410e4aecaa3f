package link

import "golang.org/x/sys/unix"

// keepDTR makes a port keep DTR raised when it is closed, as "stty -hupcl" does, so that opening it
// again restarts no Arduino. The port is held until release. Any fault shows when it is opened properly.
func keepDTR(device string) (release func()) {
	fd, err := unix.Open(device, unix.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	if err != nil {
		return func() {}
	}
	if settings, err := unix.IoctlGetTermios(fd, unix.TCGETS); err == nil {
		settings.Cflag &^= unix.HUPCL
		_ = unix.IoctlSetTermios(fd, unix.TCSETS, settings)
	}
	return func() { unix.Close(fd) }
}
