//go:build !windows

package discover

import "path/filepath"

// systemPorts goes by names alone, as macOS tells USB ids only through cgo.
func systemPorts() (ports []Port, err error) {
	for _, pattern := range []string{"/dev/cu.*usb*", "/dev/cu.*USB*", "/dev/cuaU[0-9]"} {
		names, _ := filepath.Glob(pattern) // fails only on a faulty pattern
		for _, name := range names {
			ports = append(ports, Port{Address: name})
		}
	}
	return ports, nil
}
