package lan

import (
	"encoding/binary"
	"errors"
)

// Types of HiSLIP message, as IVI-6.1 numbers them.
const (
	Initialize                      = 0
	InitializeResponse              = 1
	FatalError                      = 2
	Error                           = 3
	Data                            = 6
	DataEnd                         = 7
	DeviceClearComplete             = 8
	DeviceClearAcknowledge          = 9
	AsyncMaximumMessageSize         = 15
	AsyncMaximumMessageSizeResponse = 16
	AsyncInitialize                 = 17
	AsyncInitializeResponse         = 18
	AsyncDeviceClear                = 19
	AsyncDeviceClearAcknowledge     = 23
)

// Other numbers of HiSLIP.
const (
	HeaderBytes = 16
	// Version1 is protocol version 1.0, in the high half of a parameter.
	Version1       = 0x0100 << 16
	FirstMessageID = 0xFFFFFF00
	AnyMessageID   = 0xFFFFFFFF
)

// Message is a HiSLIP message.
type Message struct {
	Type, Control byte
	Parameter     uint32
	Payload       []byte
}

// Encode puts the header before the payload.
func (m Message) Encode() []byte {
	header := binary.BigEndian.AppendUint32([]byte{'H', 'S', m.Type, m.Control}, m.Parameter)
	return append(binary.BigEndian.AppendUint64(header, uint64(len(m.Payload))), m.Payload...)
}

// ParseMessage reads the next message, and says how many bytes it took.
func ParseMessage(peek Peek) (m Message, size int, err error) {
	input, err := peek(HeaderBytes)
	if err != nil {
		return Message{}, 0, err
	}
	length := binary.BigEndian.Uint64(input[8:])
	if string(input[:2]) != "HS" || length > maxMessageBytes {
		return Message{}, 0, errors.New("the other end does not speak HiSLIP")
	}
	if input, err = peek(HeaderBytes + int(length)); err != nil {
		return Message{}, 0, err
	}
	return Message{input[2], input[3], binary.BigEndian.Uint32(input[4:]), input[HeaderBytes:]}, len(input), nil
}
