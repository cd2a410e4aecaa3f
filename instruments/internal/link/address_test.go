package link

import (
	"reflect"
	"strings"
	"testing"
)

func TestVISASpellingsAreUnderstood(t *testing.T) {
	for text, want := range map[string]Address{
		"TCPIP0::vna.lab::5025::SOCKET":          {Kind: Socket, Host: "vna.lab", Port: 5025},
		"tcpip::[2001:db8::1]::5025::socket":     {Kind: Socket, Host: "2001:db8::1", Port: 5025},
		"tcp://192.0.2.1:19542":                  {Kind: Socket, Host: "192.0.2.1", Port: 19542},
		"TCPIP::192.0.2.1":                       {Kind: VXI11, Host: "192.0.2.1", PortmapperPort: 111, Device: "inst0"},
		"TCPIP0::vna::INSTR":                     {Kind: VXI11, Host: "vna", PortmapperPort: 111, Device: "inst0"},
		"TCPIP0::vna::gpib0,16::INSTR":           {Kind: VXI11, Host: "vna", PortmapperPort: 111, Device: "gpib0,16"},
		"TCPIP::vna,1024::inst1::INSTR":          {Kind: VXI11, Host: "vna", Port: 1024, Device: "inst1"},
		"TCPIP::vna:1111::INSTR":                 {Kind: VXI11, Host: "vna", PortmapperPort: 1111, Device: "inst0"},
		"TCPIP0::vna::hislip0::INSTR":            {Kind: HiSLIP, Host: "vna", Port: 4880, Device: "hislip0"},
		"TCPIP0::vna::hislip1,4881::INSTR":       {Kind: HiSLIP, Host: "vna", Port: 4881, Device: "hislip1"},
		"USB0::0x2A8D::0x5A01::MY123::0::INSTR":  {Kind: USBTMC, Vendor: 0x2A8D, Product: 0x5A01, SerialNumber: "MY123"},
		"USB0::0x0AAD::0x01C7::101234::INSTR":    {Kind: USBTMC, Vendor: 0x0AAD, Product: 0x01C7, SerialNumber: "101234"},
		"USB::10893::23041::INSTR":               {Kind: USBTMC, Vendor: 0x2A8D, Product: 0x5A01},
		"/dev/usbtmc2":                           {Kind: USBTMC, Device: "/dev/usbtmc2"},
		"/dev/serial/by-id/usb-NanoVNA_H4-if00":  {Kind: Serial, Device: "/dev/serial/by-id/usb-NanoVNA_H4-if00"},
		"/dev/serial/by-path/pci-0000:00:14.0-1": {Kind: Serial, Device: "/dev/serial/by-path/pci-0000:00:14.0-1"},
		"ASRL/dev/ttyACM0::INSTR":                {Kind: Serial, Device: "/dev/ttyACM0"},
		"COM12":                                  {Kind: Serial, Device: "COM12"},
	} {
		if got, err := ParseAddress(text, ""); err != nil || got != want {
			t.Errorf("%s: got %+v, %v; want %+v", text, got, err, want)
		}
	}
}

func TestAGPIBAddressTakesItsAdapter(t *testing.T) {
	ethernet, usb := Address{Kind: Socket, Host: "rack", Port: 1234}, Address{Kind: Serial, Device: "/dev/ttyUSB0"}
	for adapter, want := range map[string]Address{
		"tcp://rack": ethernet, "tcp://rack:1234": ethernet, "PRLGX-TCPIP0::rack::INTFC": ethernet,
		"/dev/ttyUSB0": usb, "PRLGX-ASRL0::/dev/ttyUSB0::INTFC": usb,
	} {
		got, err := ParseAddress("GPIB0::16::2::INSTR", adapter)
		if err != nil || !reflect.DeepEqual(got, Address{Kind: GPIB, Primary: 16, Secondary: 2, Adapter: &want}) {
			t.Errorf("%s: got %+v, %v", adapter, got, err)
		}
	}
}

func TestAWrongAddressSaysTheWayOut(t *testing.T) {
	for _, c := range []struct{ address, adapter, want string }{
		{"", "", "write one such as"},
		{"192.0.2.1", "", "TCPIP::host::5025::SOCKET"},
		{"tcp://vna", "", "needs a port"},
		{"TCPIP::vna::SOCKET", "", "needs a port"},
		{"TCPIP::vna::70000::SOCKET", "", "1 to 65535"},
		{"TCPIP::my vna::INSTR", "", "not a host name"},
		{"tcp://[vna]:1", "", "IPv6"},
		{"GPIB::16::INSTR", "", "set adapter"},
		{"GPIB::31::INSTR", "COM3", "0 to 30"},
		{"GPIB::16::INSTR", "TCPIP::rack::INSTR", "serial device"},
		{"COM3", "COM4", "remove the adapter"},
		{"USB::0x12345::1::x::INSTR", "", "16-bit"},
		{"ASRL0::INSTR", "", "from 1"},
		{"/dev/tty\x1b[2J", "", "control character"},
	} {
		if _, err := ParseAddress(c.address, c.adapter); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q, %q: got %v, want %q", c.address, c.adapter, err, c.want)
		}
	}
}

func FuzzParseAddress(f *testing.F) {
	f.Add("TCPIP0::vna::hislip1,4881::INSTR", "")
	f.Add("GPIB0::16::2::INSTR", "PRLGX-TCPIP0::[::1]::INTFC")
	f.Add("USB0::0x2A8D::0x5A01::MY123::0::INSTR", "")
	f.Add("TCPIP::vna:1111::gpib0,16", "")
	f.Fuzz(func(t *testing.T, address, adapter string) {
		a, err := ParseAddress(address, adapter)
		switch {
		case err != nil && strings.ContainsFunc(err.Error(), func(r rune) bool { return r < ' ' || r > '~' }):
			t.Fatalf("the error is not plain text: %q", err)
		case err != nil:
		case a.Kind == "" || (a.Kind == GPIB) != (a.Adapter != nil) || (a.Host == "") != (a.Port+a.PortmapperPort == 0):
			t.Fatalf("accepted as %+v", a)
		}
	})
}
