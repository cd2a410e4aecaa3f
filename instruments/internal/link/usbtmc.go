package link

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"
)

// tmcDevice is a USB test and measurement device. Its calls block, and cannot be interrupted.
type tmcDevice interface {
	io.WriteCloser
	// read returns nothing if no reply is ready in time.
	read(buffer []byte, timeout time.Duration) (int, error)
	clear() error
}

// usbtmc runs a device's calls one at a time, so that a cancelled caller need not wait for them.
type usbtmc struct {
	device tmcDevice
	// turn holds a token during a call. It guards held.
	turn chan struct{}
	held []byte
}

func newUSBTMC(device tmcDevice) *usbtmc {
	return &usbtmc{device: device, turn: make(chan struct{}, 1)}
}

func (u *usbtmc) run(ctx context.Context, call func() error) error {
	select {
	case u.turn <- struct{}{}:
	case <-ctx.Done():
		return ctx.Err()
	}
	done := make(chan error, 1)
	go func() {
		err := call()
		<-u.turn
		done <- err
	}()
	select {
	case err := <-done:
		return err
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (u *usbtmc) send(ctx context.Context, message []byte) error {
	return u.run(ctx, func() error {
		_, err := u.device.Write(message)
		return err
	})
}

func (u *usbtmc) receive(ctx context.Context) ([]byte, error) {
	for {
		err := u.run(ctx, func() error {
			if len(u.held) > 0 {
				return nil
			}
			// A long sweep is awaited in slices, so that a halt can get in between two.
			buffer := make([]byte, 64<<10)
			n, err := u.device.read(buffer, 2*time.Second)
			u.held = buffer[:n]
			return err
		})
		if err != nil {
			return nil, err
		}
		if data := u.held; len(data) > 0 {
			u.held = nil
			return data, nil
		}
	}
}

func (u *usbtmc) clear(ctx context.Context) error {
	return u.run(ctx, func() error {
		u.held = nil
		return u.device.clear()
	})
}

func (u *usbtmc) Close() error { return u.device.Close() }

// findUSBTMC returns the name of the one device in Linux's class folder that has the address's ids.
func findUSBTMC(classFolder string, a Address) (string, error) {
	nodes, _ := filepath.Glob(filepath.Join(classFolder, "usbtmc*"))
	var found []string
	for _, node := range nodes {
		usbInterface, err := filepath.EvalSymlinks(filepath.Join(node, "device"))
		if err != nil {
			continue
		}
		attribute := func(name string) string {
			text, _ := os.ReadFile(filepath.Join(filepath.Dir(usbInterface), name))
			return strings.TrimSpace(string(text))
		}
		vendor, _ := strconv.ParseInt(attribute("idVendor"), 16, 32)
		product, _ := strconv.ParseInt(attribute("idProduct"), 16, 32)
		if int(vendor) == a.Vendor && int(product) == a.Product &&
			(a.SerialNumber == "" || strings.EqualFold(a.SerialNumber, attribute("serial"))) {
			found = append(found, filepath.Base(node))
		}
	}
	switch len(found) {
	case 0:
		return "", errors.New("no such USB instrument is plugged in; check the cable, the ids and the serial number")
	case 1:
		return found[0], nil
	}
	return "", fmt.Errorf("%s all match; add the serial number to the address", strings.Join(found, ", "))
}
