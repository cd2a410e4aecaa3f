package emulator

import (
	"encoding/binary"
	"io"
	"math"
	"math/cmplx"
	"sync"

	"antcal/instruments"
)

// v2 emulates the binary protocol of the NanoVNA V2 and LiteVNA. The real one
// sweeps without end; here, emptying the FIFO stands for the trigger. As on the
// real one, the next record is still of the old sweep, and any index may follow it.
type v2 struct {
	lock sync.Mutex
	memory
	options   Options
	registers [256 + 8]byte
	// inFlight is the record that was being measured when the FIFO was emptied.
	inFlight []byte
	next     int
}

func newV2(o Options, board, major, minor byte) Server {
	v := &v2{options: o}
	copy(v.registers[0xF0:], []byte{2, 1, board, major, minor})
	return v
}

// splitOpcodes cuts the input into commands.
func splitOpcodes(data []byte, _ bool) (int, []byte, error) {
	if len(data) == 0 {
		return 0, nil, nil
	}
	size := 3 // an unknown opcode swallows two more bytes
	switch opcode := data[0]; {
	case opcode == 0x00 || opcode == 0x0D:
		size = 1
	case opcode >= 0x10 && opcode <= 0x13:
		size = 2
	case opcode >= 0x20 && opcode <= 0x23:
		size = 2 + 1<<(opcode-0x20)
	}
	if len(data) < size {
		return 0, nil, nil
	}
	return size, data[:size], nil
}

func (v *v2) Serve(conn io.ReadWriteCloser) error {
	return serveMessages(conn, &v.lock, splitOpcodes, func(w *wire, command string) []byte {
		switch opcode := command[0]; {
		case opcode == 0x0D:
			return []byte{'2'}
		case opcode >= 0x10 && opcode <= 0x13:
			return append([]byte(nil), v.registers[command[1]:][:1<<(opcode-0x10)]...)
		case opcode == 0x18 && command[1] == 0x30:
			w.waitUntil(v.doneAt)
			return v.records(int(command[2]))
		case opcode >= 0x20 && opcode <= 0x23 && command[1] == 0x30:
			v.empty()
		case opcode >= 0x20 && opcode <= 0x23:
			copy(v.registers[min(command[1], 0xF0):0xF0], command[2:])
		}
		return nil
	})
}

func (v *v2) empty() {
	order := binary.LittleEndian
	frequencyHz := make([]float64, min(max(order.Uint16(v.registers[0x20:]), 1), 1024))
	for i := range frequencyHz {
		frequencyHz[i] = float64(order.Uint64(v.registers[0x00:]) + uint64(i)*order.Uint64(v.registers[0x10:]))
	}
	v.inFlight = v.records(1)
	if v.inFlight == nil {
		v.inFlight = record(0, 0, 0)
	}
	v.next = len(frequencyHz) / 3
	if !v.start(v.options, frequencyHz, Settings{BandwidthHz: 1000, Averages: 1, ReceivePort: 2}) {
		v.pending = instruments.Trace{}
	}
}

func (v *v2) records(count int) []byte {
	var data []byte
	if v.inFlight != nil && count > 0 {
		data, v.inFlight, count = v.inFlight, nil, count-1
	}
	trace := v.latest()
	for ; count > 0 && len(trace.S21) > 0; count-- {
		index := v.next % len(trace.S21)
		data = append(data, record(index, trace.S11[index], trace.S21[index])...)
		v.next++
	}
	return data
}

// record gives the reference a phase of its own for each point, so that only a driver that divides gets it right.
func record(index int, s11, s21 complex128) []byte {
	reference := cmplx.Rect(1<<29, float64(index))
	if cmplx.IsNaN(s11 + s21) {
		reference, s11, s21 = 0, 0, 0
	}
	var data []byte
	for _, wave := range []complex128{reference, reference * s11, reference * s21} {
		for _, part := range []float64{real(wave), imag(wave)} {
			data = binary.LittleEndian.AppendUint32(data, uint32(int32(min(max(math.Round(part), math.MinInt32), math.MaxInt32))))
		}
	}
	data = append(binary.LittleEndian.AppendUint16(data, uint16(index)), 0, 0, 0, 0, 0)
	sum := byte(0x46)
	for _, b := range data {
		sum = sum ^ (2*sum + 1) ^ b
	}
	return append(data, sum)
}
