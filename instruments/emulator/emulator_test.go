package emulator

import (
	"bytes"
	"errors"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"antcal/instruments/internal/lan"
)

func TestPyVISASweepsTheEmulator(t *testing.T) {
	python, err := exec.LookPath("/usr/bin/python3")
	if err != nil {
		t.Skip(err)
	}
	for _, transport := range []Transport{Socket, VXI11, HiSLIP} {
		t.Run(string(transport), func(t *testing.T) {
			o, closer, err := Listen(NewPNA(Options{}), transport)
			if err != nil {
				t.Fatal(err)
			}
			defer closer.Close()
			client := exec.CommandContext(t.Context(), python, "-W", "ignore", "testdata/sweep.py", o.Address)
			client.Env = append(os.Environ(), "OPENBLAS_NUM_THREADS=1")
			output, err := client.CombinedOutput()
			if exit := new(exec.ExitError); errors.As(err, &exit) && exit.ExitCode() == 77 {
				t.Skip("pyvisa-py is missing, or too old for this transport")
			}
			// At 1.25 GHz, 1 ns of delay is a quarter turn beyond a whole one.
			want := "Keysight Technologies,N5242A,EMULATED,A.10.65.01\n+0,\"No error\"\n2002 0.000000000 -0.100000000\n"
			if err != nil || string(output) != want {
				t.Fatalf("%v:\n%s", err, output)
			}
		})
	}
}

// script is a connection whose whole input is known.
type script struct {
	io.Reader
	io.Writer
}

func (script) Close() error { return nil }

func converse(server Server, input string) string {
	var output strings.Builder
	_ = server.Serve(script{strings.NewReader(input), &output})
	return output.String()
}

func named(name string) Entry {
	for _, entry := range Catalogue() {
		if entry.Name == name {
			return entry
		}
	}
	panic(name)
}

// The contract tests mean something only if the emulators have the real instruments' traps.
func TestTheEmulatorsKeepTheKnownTraps(t *testing.T) {
	for _, c := range []struct{ name, input, want string }{
		{"pna", "BOGUS?\nSYST:ERR?\n", "-113,\"Undefined header\"\n"},
		{"pna", "SENS:SWE:POIN 1;MODE SING;:CALC:DATA? SDATA\n", "0.00000000000E+00,0.00000000000E+00\n"},
		{"fieldfox", "FORM:BORD SWAP\nSYST:ERR?\n", "-113"},
		{"znb", "INIT\nSYST:ERR?\n", "-213"},
		{"hp8753c", "*IDN?\nPOIN100;POIN?;\n", "   1.010000000000000E+02\n"},
		{"librevna-1.4", ":VNA:ACQ:SINGLE TRUE\n:VNA:ACQ:FIN?\n*CLS\n", "\nTRUE\nERROR\n"},
		{"nanovna-h4", "bandwidth 1000\r", "bandwidth 1000\r\nbandwidth 488 (8Hz)\r\nch> "},
		{"nanovna-0.8", "scan 1e6 2000000 2 143\r", "scan 1e6 2000000 2 143\r\n1 0.0"},
		{"litevna", "\r", "2"},
	} {
		var world World
		if c.name == "pna" {
			world.Analyzer.SweepTime = time.Hour // so that reading without waiting gives the old data
		}
		synctest.Test(t, func(t *testing.T) {
			if got := converse(named(c.name).New(world), c.input); !strings.HasPrefix(got, c.want) {
				t.Errorf("%s answered %q with %q, want %q", c.name, c.input, got, c.want)
			}
		})
	}
}

// FuzzCommands feeds every emulator and server. None may panic, or outlive its input.
func FuzzCommands(f *testing.F) {
	rpc := func(procedure uint32, arguments lan.XDR) []byte {
		return lan.Record(append(lan.Words(1, 0, 2, lan.CoreProgram, 1, procedure, 0, 0, 0, 0), arguments...))
	}
	all := Catalogue()
	for _, seed := range [][]byte{
		[]byte("SENS:SWE:POIN 3;:CALC:PAR:COUN 2;:CALC:PAR2:DEF S21;SEL;:TRIG:SOUR BUS;SING;:CALC:DATA:SDAT?\n"),
		[]byte("POIN3;OPC?;SING;FORM2;OUTPDATA;\n:VNA:ACQ:POINTS 2;SINGLE TRUE;:VNA:TRAC:DATA? S21\n"),
		[]byte("scan 1000 2000 3 135\rdata 1\rscanraw 1 900 3\r"),
		[]byte("\x21\x20\x02\x00\x20\x30\x00\x18\x30\x03\x12\xf0"),
		[]byte("++addr 1\n*IDN?\x1b\n\n++read eoi\n++clr\n"),
		bytes.Join([][]byte{rpc(lan.CreateLink, lan.Words(0, 0, 0).Bytes([]byte("inst0"))),
			rpc(lan.DeviceWrite, lan.Words(1, 0, 0, 8).Bytes([]byte("*IDN?"))), rpc(lan.DeviceRead, lan.Words(1, 9, 9, 0, 128, 10))}, nil),
		append(lan.Message{Payload: []byte("hislip0")}.Encode(), lan.Message{Type: lan.DataEnd, Payload: []byte("*IDN?")}.Encode()...),
	} {
		for i := range len(all) + 3 {
			f.Add(uint8(i), seed)
		}
	}
	f.Fuzz(func(t *testing.T, which uint8, input []byte) {
		servers := []func(World) Server{
			func(World) Server { return vxi11{NewPNA(Options{}), 1} },
			func(World) Server { return hislip{NewPNA(Options{})} },
			func(World) Server { return newPrologix(map[int]Server{1: NewPNA(Options{})}) },
		}
		for _, entry := range all {
			servers = append(servers, entry.New)
		}
		synctest.Test(t, func(*testing.T) {
			_ = servers[int(which)%len(servers)](World{}).Serve(script{bytes.NewReader(input), io.Discard})
		})
	})
}
