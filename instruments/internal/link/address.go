package link

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"regexp"
	"runtime"
	"strconv"
	"strings"
)

// Kind is a way of reaching an instrument.
type Kind string

// The kinds of address.
const (
	Socket Kind = "socket"
	Serial Kind = "serial"
	VXI11  Kind = "vxi11"
	HiSLIP Kind = "hislip"
	GPIB   Kind = "gpib"
	USBTMC Kind = "usbtmc"
)

// Address is a parsed address. Fields that its kind does not use are zero.
type Address struct {
	Kind Kind
	Host string
	// Port is the TCP port. For VXI-11 it is the core channel's, or zero to ask the portmapper.
	Port           int
	PortmapperPort int
	// Device is a device file, or the name of a device behind a VXI-11 or HiSLIP server.
	Device string
	// Primary and Secondary are GPIB addresses. Secondary is -1 if there is none.
	Primary, Secondary int
	Adapter            *Address
	// Vendor, Product and SerialNumber pick a USB device.
	Vendor, Product int
	SerialNumber    string
}

const (
	portmapperPort = 111
	hislipPort     = 4880
	prologixPort   = 1234
)

var errSpelling = errors.New("it is not a known spelling; write TCPIP::host::5025::SOCKET, TCPIP::host::INSTR, " +
	"tcp://host:port, GPIB::16::INSTR, or a serial device such as /dev/ttyACM0 or COM3")

// ParseAddress reads an address, and for GPIB that of its Prologix adapter. It touches nothing.
func ParseAddress(address, adapter string) (Address, error) {
	if strings.TrimSpace(address) == "" {
		return Address{}, errors.New("there is no address; write one such as TCPIP::192.0.2.10::5025::SOCKET or /dev/ttyACM0")
	}
	parsed, err := parse(address)
	switch {
	case err != nil:
		return Address{}, fmt.Errorf("address %s: %w", Quote(address), err)
	case parsed.Kind != GPIB && adapter != "":
		return Address{}, fmt.Errorf("address %s is not on GPIB; remove the adapter, or write GPIB::16::INSTR", Quote(address))
	case parsed.Kind != GPIB:
		return parsed, nil
	case adapter == "":
		return Address{}, fmt.Errorf("address %s needs its Prologix adapter; set adapter to a serial device or to tcp://host:1234", Quote(address))
	}
	parsed.Adapter = new(Address)
	if *parsed.Adapter, err = parseAdapter(adapter); err != nil {
		return Address{}, fmt.Errorf("adapter %s: %w", Quote(adapter), err)
	}
	return parsed, nil
}

// match returns the groups of a pattern that covers the whole text in any letter case, or nil.
func match(pattern, text string) []string {
	return regexp.MustCompile(`(?i)^` + pattern + `$`).FindStringSubmatch(strings.TrimSpace(text))
}

const hostPattern = `(\[[^\]]*\]|[^:,\[\]]+)`

func parse(text string) (Address, error) {
	if strings.ContainsFunc(text, func(r rune) bool { return r < ' ' || r >= 0x7f && r < 0xa0 }) {
		return Address{}, errors.New("it holds a control character; remove it")
	}
	if m := match(`tcp://`+hostPattern+`(?::([^/]*))?/?`, text); m != nil {
		return networkAddress(Socket, m[1], m[2])
	}
	if m := match(`TCPIP\d*::`+hostPattern+`(?:::([^:]*))?::SOCKET`, text); m != nil {
		return networkAddress(Socket, m[1], m[2])
	}
	if m := match(`TCPIP\d*::`+hostPattern+`::(hislip\d*)(?:,([^:]*))?(?:::INSTR)?`, text); m != nil {
		a, err := networkAddress(HiSLIP, m[1], cmp.Or(m[3], strconv.Itoa(hislipPort)))
		a.Device = m[2]
		return a, err
	}
	if m := match(`TCPIP\d*::`+hostPattern+`(?:([,:])(\d+))?(?:::([a-z][\w,]*))??(?:::INSTR)?`, text); m != nil {
		return vxi11Address(m[1], m[2], m[3], m[4])
	}
	if m := match(`GPIB\d*::(\d+)(?:::(\d+))?(?:::INSTR)?`, text); m != nil {
		return gpibAddress(m[1], m[2])
	}
	if m := match(`USB\d*::(\w+)::(\w+)(?:::([^:]+))?(?:::\d+)?(?:::INSTR)?`, text); m != nil {
		if strings.EqualFold(m[3], "INSTR") {
			m[3] = ""
		}
		return usbAddress(m[1], m[2], m[3])
	}
	if m := match(`ASRL(\d+|/[^:]+|COM\d+)(?:::INSTR)?`, text); m != nil {
		return serialAddress(m[1])
	}
	if m := match(`/dev/usbtmc\d+`, text); m != nil {
		return Address{Kind: USBTMC, Device: m[0]}, nil
	}
	if m := match(`(?:/.+|(?:\\\\\.\\)?COM\d+)`, text); m != nil {
		return serialAddress(m[0])
	}
	return Address{}, errSpelling
}

func parseAdapter(text string) (Address, error) {
	if m := match(`PRLGX-TCPIP\d*::`+hostPattern+`(?:::([^:]*))?::INTFC`, text); m != nil {
		return networkAddress(Socket, m[1], cmp.Or(m[2], strconv.Itoa(prologixPort)))
	}
	if m := match(`tcp://`+hostPattern, text); m != nil {
		return networkAddress(Socket, m[1], strconv.Itoa(prologixPort))
	}
	if m := match(`PRLGX-ASRL\d*::([^:]+)::INTFC`, text); m != nil {
		text = "ASRL" + m[1]
	}
	a, err := parse(text)
	if errors.Is(err, errSpelling) || err == nil && a.Kind != Socket && a.Kind != Serial {
		return Address{}, errors.New("write the Prologix adapter's serial device, or tcp://host:1234")
	}
	return a, err
}

func networkAddress(kind Kind, host, port string) (Address, error) {
	if inner, bracketed := strings.CutPrefix(host, "["); bracketed {
		host = strings.TrimSuffix(inner, "]")
		if _, err := netip.ParseAddr(host); err != nil || Printable(host) != host {
			return Address{}, fmt.Errorf("%s is not an IPv6 address", Quote(host))
		}
	} else if match(`[\w.-]+`, host) == nil || strings.TrimSpace(host) != host {
		return Address{}, fmt.Errorf("%s is not a host name or an IP address", Quote(host))
	}
	number, err := strconv.ParseUint(port, 10, 16)
	if err != nil || number == 0 {
		return Address{}, errors.New("it needs a port from 1 to 65535; SCPI instruments mostly use 5025")
	}
	return Address{Kind: kind, Host: host, Port: int(number)}, nil
}

// vxi11Address reads "host,port" as the core channel's port, as pyvisa-py does,
// and "host:port" as the portmapper's.
func vxi11Address(host, separator, port, device string) (Address, error) {
	a, err := networkAddress(VXI11, host, cmp.Or(port, strconv.Itoa(portmapperPort)))
	if separator != "," {
		a.PortmapperPort, a.Port = a.Port, 0
	}
	a.Device = cmp.Or(device, "inst0")
	return a, err
}

func gpibAddress(primary, secondary string) (Address, error) {
	first, err1 := strconv.Atoi(primary)
	second, err2 := strconv.Atoi(cmp.Or(secondary, "-1"))
	if err1 != nil || err2 != nil || first > 30 || second > 30 {
		return Address{}, errors.New("GPIB addresses run from 0 to 30")
	}
	return Address{Kind: GPIB, Primary: first, Secondary: second}, nil
}

func usbAddress(vendor, product, serial string) (Address, error) {
	first, err1 := strconv.ParseUint(vendor, 0, 16)
	second, err2 := strconv.ParseUint(product, 0, 16)
	if err1 != nil || err2 != nil {
		return Address{}, errors.New("USB ids are 16-bit numbers; write USB::0x2A8D::0x5A01::serial::INSTR")
	}
	return Address{Kind: USBTMC, Vendor: int(first), Product: int(second), SerialNumber: serial}, nil
}

// serialAddress takes a device, or VISA's port number, which counts from 1.
func serialAddress(device string) (Address, error) {
	if number, err := strconv.Atoi(device); err == nil {
		switch {
		case number < 1:
			return Address{}, errors.New("serial ports are numbered from 1")
		case runtime.GOOS == "windows":
			device = "COM" + device
		default:
			device = "/dev/ttyS" + strconv.Itoa(number-1)
		}
	}
	return Address{Kind: Serial, Device: device}, nil
}

func hostPort(host string, port int) string { return net.JoinHostPort(host, strconv.Itoa(port)) }
