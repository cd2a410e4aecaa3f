// Package lan holds the wire formats of VXI-11 (ONC RPC over TCP) and HiSLIP,
// for the links and the emulators alike.
package lan

import (
	"encoding/binary"
	"errors"
)

// Numbers of ONC RPC and its portmapper.
const (
	Call, Reply       = 0, 1
	RPCVersion        = 2
	PortmapperProgram = 100000
	GetPort           = 3
	TCP               = 6
)

// Numbers of VXI-11.
const (
	CoreProgram = 0x0607AF

	CreateLink  = 10
	DeviceWrite = 11
	DeviceRead  = 12
	DeviceClear = 15
	DestroyLink = 23

	FlagEnd, FlagEndCharacter = 8, 128

	ReasonSize, ReasonCharacter, ReasonEnd = 1, 2, 4

	ErrorNotAccessible = 3
	ErrorBadLink       = 4
	ErrorUnsupported   = 8
	ErrorLocked        = 11
	ErrorTimeout       = 15
	ErrorBadAddress    = 21
)

const (
	lastFragment = 1 << 31
	// maxMessageBytes keeps a wrong length from exhausting memory.
	maxMessageBytes = 32 << 20
)

// Peek returns the first count bytes of the input without consuming them.
type Peek func(count int) ([]byte, error)

// XDR is encoded data: big-endian words and padded byte strings.
type XDR []byte

// Words encodes 32-bit words.
func Words(words ...uint32) XDR {
	var x XDR
	for _, word := range words {
		x = binary.BigEndian.AppendUint32(x, word)
	}
	return x
}

// Bytes appends a byte string.
func (x XDR) Bytes(data []byte) XDR {
	x = append(binary.BigEndian.AppendUint32(x, uint32(len(data))), data...)
	return append(x, make([]byte, -len(data)&3)...)
}

// Record frames a message as one fragment.
func Record(message XDR) []byte {
	return append(Words(lastFragment|uint32(len(message))), message...)
}

// ParseRecord joins the fragments of the next message, and says how many bytes they took.
func ParseRecord(peek Peek) (message []byte, size int, err error) {
	for last := false; !last; {
		input, err := peek(size + 4)
		if err != nil {
			return nil, 0, err
		}
		mark := binary.BigEndian.Uint32(input[size:])
		length := int(mark &^ lastFragment)
		if length > maxMessageBytes-size {
			return nil, 0, errors.New("the other end does not speak VXI-11")
		}
		if input, err = peek(size + 4 + length); err != nil {
			return nil, 0, err
		}
		message, size, last = append(message, input[size+4:]...), len(input), mark&lastFragment != 0
	}
	return message, size, nil
}

// Decoder reads XDR. Past the end it gives zeros, and Err says so.
type Decoder struct {
	rest  []byte
	short bool
}

// NewDecoder starts reading a message.
func NewDecoder(message []byte) *Decoder { return &Decoder{rest: message} }

// Word reads a 32-bit word.
func (d *Decoder) Word() uint32 {
	if len(d.rest) < 4 {
		d.rest, d.short = nil, true
		return 0
	}
	word := binary.BigEndian.Uint32(d.rest)
	d.rest = d.rest[4:]
	return word
}

// Bytes reads a byte string.
func (d *Decoder) Bytes() []byte {
	length := d.Word()
	if uint64(length) > uint64(len(d.rest)) {
		d.rest, d.short = nil, true
		return nil
	}
	data := d.rest[:length]
	d.rest = d.rest[min(len(d.rest), (len(data)+3)&^3):]
	return data
}

// Err reports whether more was read than the message holds.
func (d *Decoder) Err() error {
	if d.short {
		return errors.New("a VXI-11 message is cut short")
	}
	return nil
}
