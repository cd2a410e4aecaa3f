package discover

import (
	"fmt"
	"strings"

	"go.bug.st/serial/enumerator"
)

func systemPorts() (ports []Port, err error) {
	all, err := enumerator.GetDetailedPortsList()
	if err != nil {
		return nil, fmt.Errorf("cannot list the serial ports: %w", err)
	}
	for _, port := range all {
		if port.IsUSB {
			ports = append(ports, Port{Address: port.Name, USB: strings.ToLower(port.VID + ":" + port.PID), Product: port.Product})
		}
	}
	return ports, nil
}
