package link

import (
	"bufio"
	"context"
	"errors"
	"io"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"antcal/instruments"
)

func pipe(t *testing.T) (*Link, net.Conn) {
	near, far := net.Pipe()
	l, err := Open(t.Context(), Options{Conn: near})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { l.Close() })
	return l, far
}

func TestTextCannotCarryASecondCommand(t *testing.T) {
	l, _ := pipe(t)
	for _, command := range []string{"A\nB", "A\rB", "A\x1bB"} {
		if err := l.SendLine(t.Context(), command, "\n"); err == nil || errors.Is(err, instruments.ErrLinkLost) {
			t.Errorf("%q: %v", command, err)
		}
	}
}

func TestADeviceThatBabblesStillTimesOut(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l, far := pipe(t)
		go func() {
			for err := error(nil); err == nil; time.Sleep(time.Second) {
				_, err = far.Write([]byte("x"))
			}
		}()
		began := time.Now()
		if _, err := l.ReadLine(t.Context(), 0); !errors.Is(err, ErrTimeout) || time.Since(began) > 11*time.Second {
			t.Errorf("after %v: %v", time.Since(began), err)
		}
		if _, err := l.Drain(t.Context(), 2*time.Second); !errors.Is(err, instruments.ErrLinkLost) {
			t.Errorf("draining: %v", err)
		}
		l.Close()
		time.Sleep(time.Minute)
	})
}

func TestACancelledCommandStillArrivesWhole(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l, far := pipe(t)
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		if err := l.SendLine(ctx, "MOVE 100", "\n"); !errors.Is(err, context.DeadlineExceeded) {
			t.Fatal(err)
		}
		go l.SendLine(t.Context(), "STOP", "\n") //nolint:errcheck // what arrives is checked
		got := make([]byte, 14)
		if _, err := io.ReadFull(far, got); err != nil || string(got) != "MOVE 100\nSTOP\n" {
			t.Fatalf("got %q, %v", got, err)
		}
	})
}

// sharedAdapter returns links to GPIB addresses 8 and 16, and the adapter's end of their connection.
func sharedAdapter(t *testing.T) (first, second *Link, adapter net.Conn) {
	near, far := net.Pipe()
	b := &bus{stream: newStream(near), turn: make(chan struct{}, 1)}
	t.Cleanup(func() { b.stream.Close() })
	at := func(address string) *Link {
		return &Link{transport: &gpibDevice{bus: b, address: address}, timeout: defaultTimeout}
	}
	return at("8"), at("16"), far
}

func TestPrologixEscapesWhatTheAdapterWouldTake(t *testing.T) {
	l, _, adapter := sharedAdapter(t)
	go l.Send(t.Context(), []byte("++rst 1E+9\r\n")) //nolint:errcheck // what arrives is checked
	const want = "++addr 8\n\x1b+\x1b+rst 1E\x1b+9\x1b\r\x1b\n\n"
	got := make([]byte, len(want))
	if _, err := io.ReadFull(adapter, got); err != nil || string(got) != want {
		t.Fatalf("got %q, %v", got, err)
	}
}

func TestAPauseInAReplyDoesNotGiveTheRestToAnotherInstrument(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		slow, other, adapter := sharedAdapter(t)
		go func() {
			parts := map[string][]string{"++addr 8": {"12", "3.", "5\n"}, "++addr 16": {"7\n"}}
			addressed := ""
			for lines := bufio.NewScanner(adapter); lines.Scan(); {
				if lines.Text() != "++read eoi" {
					addressed = lines.Text()
					continue
				}
				go func(reply []string) {
					for _, part := range reply {
						time.Sleep(4 * replyGap)
						_, _ = io.WriteString(adapter, part)
					}
				}(parts[addressed])
			}
		}()
		replies := make(chan string)
		go func() {
			time.Sleep(time.Millisecond)
			line, _ := other.ReadLine(t.Context(), 0)
			replies <- line
		}()
		line, _ := slow.ReadLine(t.Context(), 0)
		if second := <-replies; line != "123.5" || second != "7" {
			t.Errorf("got %q and %q", line, second)
		}
	})
}

// slowTMC stands in for the kernel's driver. It has its reply ready at a given time.
type slowTMC struct {
	io.Closer
	readyAt time.Time
	calls   []string
}

func (d *slowTMC) Write(message []byte) (int, error) {
	d.calls = append(d.calls, string(message))
	return len(message), nil
}

func (d *slowTMC) read(buffer []byte, timeout time.Duration) (int, error) {
	if time.Sleep(min(timeout, time.Until(d.readyAt))); time.Now().Before(d.readyAt) {
		return 0, nil
	}
	return copy(buffer, "1\n"), nil
}

func (d *slowTMC) clear() error {
	d.calls = append(d.calls, "clear")
	return nil
}

func TestUSBTMCAwaitsALongSweepAndCanBeInterrupted(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		device := &slowTMC{readyAt: time.Now().Add(time.Minute)}
		l := &Link{transport: newUSBTMC(device), timeout: defaultTimeout}
		ctx, cancel := context.WithTimeout(t.Context(), 5*time.Second)
		defer cancel()
		if _, err := l.ReadLine(ctx, time.Hour); !errors.Is(err, context.DeadlineExceeded) {
			t.Fatal(err)
		}
		cleared, err := l.Clear(t.Context())
		if err := errors.Join(err, l.SendLine(t.Context(), "OUTP OFF", "\n")); err != nil || !cleared ||
			!slices.Equal(device.calls, []string{"clear", "OUTP OFF\n"}) || time.Until(device.readyAt) < 50*time.Second {
			t.Fatalf("the device got %q: %v", device.calls, err)
		}
		if line, err := l.ReadLine(t.Context(), time.Minute); line != "1" {
			t.Fatalf("got %q, %v", line, err)
		}
	})
}

func TestAUSBAddressFindsItsOneDevice(t *testing.T) {
	root := t.TempDir()
	for node, serial := range map[string]string{"usbtmc0": "MY1", "usbtmc1": "MY2"} {
		device := filepath.Join(root, "devices", serial)
		err := errors.Join(os.MkdirAll(filepath.Join(device, "1.0"), 0o755), os.Mkdir(filepath.Join(root, node), 0o755))
		for name, value := range map[string]string{"idVendor": "2a8d", "idProduct": "5a01", "serial": serial} {
			err = errors.Join(err, os.WriteFile(filepath.Join(device, name), []byte(value+"\n"), 0o644))
		}
		if err != nil {
			t.Fatal(err)
		}
		if err := os.Symlink(filepath.Join(device, "1.0"), filepath.Join(root, node, "device")); err != nil {
			t.Skip(err)
		}
	}
	for serial, want := range map[string]string{"MY2": "usbtmc1", "MY3": "no such USB", "": "add the serial number"} {
		got, err := findUSBTMC(root, Address{Vendor: 0x2A8D, Product: 0x5A01, SerialNumber: serial})
		if got != want && (err == nil || !strings.Contains(err.Error(), want)) {
			t.Errorf("serial %q: got %q, %v; want %q", serial, got, err, want)
		}
	}
}

func TestVersionsCompareByNumber(t *testing.T) {
	for text, want := range map[string]bool{"1.0.23": true, "v1.0.100-beta": true, "1.2": true, "1.0.9": false, "0.8.0": false, "version?": false} {
		if VersionAtLeast(text, 1, 0, 23) != want {
			t.Errorf("%s: want %v", text, want)
		}
	}
}
