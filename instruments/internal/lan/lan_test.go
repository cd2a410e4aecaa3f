package lan

import (
	"bytes"
	"io"
	"testing"
)

func over(input []byte) Peek {
	return func(count int) ([]byte, error) {
		if count > len(input) {
			return nil, io.ErrUnexpectedEOF
		}
		return input[:count], nil
	}
}

const twoFragments = "\x00\x00\x00\x06\x00\x00\x00\x05in\x80\x00\x00\x0ast0\x00\x00\x00\x00\x00\x00\x2a"

func TestFragmentsAreJoinedAndStringsPadded(t *testing.T) {
	message, size, err := ParseRecord(over([]byte(twoFragments + "next")))
	d := NewDecoder(message)
	if name, word := d.Bytes(), d.Word(); err != nil || size != len(twoFragments) || string(name) != "inst0" || word != 42 || d.Err() != nil {
		t.Fatalf("got %q and %d from %d bytes: %v", name, word, size, err)
	}
	if d.Word(); d.Err() == nil {
		t.Error("reading past the end gave no error")
	}
}

func TestAHiSLIPHeaderHasSixteenBigEndianBytes(t *testing.T) {
	const want = "HS\x07\x01\xff\xff\xff\x00\x00\x00\x00\x00\x00\x00\x00\x06*IDN?\n"
	if got := (Message{DataEnd, 1, FirstMessageID, []byte("*IDN?\n")}).Encode(); string(got) != want {
		t.Fatalf("got %q", got)
	}
}

func FuzzFrames(f *testing.F) {
	f.Add([]byte(twoFragments))
	f.Add(Message{Data, 0, 7, []byte("abc")}.Encode())
	f.Fuzz(func(t *testing.T, input []byte) {
		if m, size, err := ParseMessage(over(input)); err == nil && !bytes.Equal(m.Encode(), input[:size]) {
			t.Fatalf("%+v does not encode to its input", m)
		}
		message, size, err := ParseRecord(over(input))
		if err == nil && (size > len(input) || len(message) > size-4) {
			t.Fatalf("%d bytes came of %d", len(message), size)
		}
		for d := NewDecoder(message); d.Err() == nil; {
			d.Bytes()
		}
	})
}
