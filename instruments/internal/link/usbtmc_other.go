//go:build !linux

package link

import "errors"

func openUSBTMC(Address) (transport, error) {
	return nil, errors.New("USBTMC works only on Linux; connect the instrument over LAN instead")
}
