// Package discover lists this computer's USB serial ports and USBTMC devices
// from the system's own records. It opens none of them, and looks at no network.
package discover

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
)

// Port is a device that may be an instrument.
type Port struct {
	// Address is what a bench file calls it.
	Address string
	// USB is the vendor and product, as in "0483:5740". It is empty where the system does not tell.
	USB string
	// Product is what the device calls itself on the bus.
	Product string
}

// Pocket reports whether the USB id is that of a NanoVNA, a LiteVNA or a tinySA.
// No other port is safe to open unasked: that restarts most motion controllers.
func (p Port) Pocket() bool { return p.USB == "0483:5740" || p.USB == "04b4:0008" }

// Hint says what the USB id may stand for.
func (p Port) Hint() string {
	switch {
	case p.Pocket():
		return "a pocket analyser"
	case p.USB == "0403:6001":
		return "an FTDI adapter, such as a Prologix"
	case strings.Contains(p.Address, "usbtmc"):
		return "a USBTMC instrument"
	}
	return "a serial port"
}

// Ports lists the ports. If root is not empty, a Linux device tree is read there in place of the system's.
func Ports(root string) ([]Port, error) {
	switch {
	case root != "":
		root, err := filepath.Abs(root)
		return linuxPorts(root), err
	case runtime.GOOS == "linux":
		return linuxPorts("/"), nil
	}
	return systemPorts()
}

func linuxPorts(root string) (ports []Port) {
	for _, class := range []string{"tty", "usbmisc"} {
		folder := filepath.Join(root, "sys", "class", class)
		entries, _ := os.ReadDir(folder) // a system without the class has no such device
		for _, entry := range entries {
			name := entry.Name()
			if !strings.HasPrefix(name, "ttyACM") && !strings.HasPrefix(name, "ttyUSB") && !strings.HasPrefix(name, "usbtmc") {
				continue
			}
			port := usbDevice(filepath.Join(folder, name, "device"))
			port.Address = lastingName(root, filepath.Join(root, "dev", name))
			ports = append(ports, port)
		}
	}
	return ports
}

// usbDevice climbs from a port to the USB device that it is part of.
func usbDevice(link string) Port {
	const mostLevels = 3 // port, interface, device
	folder, err := filepath.EvalSymlinks(link)
	read := func(name string) string {
		text, _ := os.ReadFile(filepath.Join(folder, name))
		return strings.TrimSpace(string(text))
	}
	for level := 0; err == nil && level < mostLevels; level, folder = level+1, filepath.Dir(folder) {
		if vendor := read("idVendor"); vendor != "" {
			return Port{USB: strings.ToLower(vendor + ":" + read("idProduct")), Product: read("product")}
		}
	}
	return Port{}
}

// lastingName prefers a name that does not depend on the order of plugging in.
func lastingName(root, device string) string {
	folder := filepath.Join(root, "dev", "serial", "by-id")
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		link := filepath.Join(folder, entry.Name())
		if target, err := os.Readlink(link); err == nil && filepath.Base(target) == filepath.Base(device) {
			return link
		}
	}
	return device
}
