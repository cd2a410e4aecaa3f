// Package number reads decimal numbers from bytes: fast, correctly rounded and without allocating.
package number

import (
	"math"
	"strconv"
)

// exactPowers are the powers of ten that a float64 holds exactly.
var exactPowers = [...]float64{
	1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11,
	1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
}

// Scan reads the number that starts at text[at], with the given decimal mark, and multiplies it by
// 10^shift before rounding, so 1.1 GHz and 1100 MHz give the same float64. It returns the index
// after the number, which equals at if there is none. A number too large becomes infinite.
func Scan(text []byte, at int, mark byte, shift int) (value float64, end int) {
	i := at
	if uint(i) >= uint(len(text)) {
		return 0, at
	}
	// Signs are random in measured data, so they are handled without a branch.
	var sign uint64
	if text[i] == '-' {
		sign = 1
	}
	i += int(sign)
	if text[at] == '+' {
		i++
	}
	first := i
	var mantissa uint64
	for ; uint(i) < uint(len(text)) && text[i]-'0' < 10; i++ {
		mantissa = mantissa*10 + uint64(text[i]-'0')
	}
	digits, exponent := i-first, shift
	if uint(i) < uint(len(text)) && text[i] == mark {
		i++
		fraction := i
		for ; uint(i) < uint(len(text)) && text[i]-'0' < 10; i++ {
			mantissa = mantissa*10 + uint64(text[i]-'0')
		}
		digits += i - fraction
		exponent -= i - fraction
	}
	if digits == 0 {
		return 0, at
	}
	last := i
	if uint(i) < uint(len(text)) && text[i]|0x20 == 'e' {
		var written int
		written, i = scanExponent(text, i)
		exponent += written
	}
	// One operation on two exact operands rounds correctly (Clinger, "How to read floating point numbers accurately").
	switch {
	case digits > 19 || mantissa > 1<<53 || exponent < -22 || exponent > 22:
		value = roundLong(text[first:last], mark, exponent)
	case exponent < 0:
		value = float64(int64(mantissa)) / exactPowers[-exponent]
	default:
		value = float64(int64(mantissa)) * exactPowers[exponent]
	}
	return math.Float64frombits(math.Float64bits(value) | sign<<63), i
}

// scanExponent reads from the letter e on. A letter without digits is no part of the number.
func scanExponent(text []byte, at int) (exponent, end int) {
	i, sign := at+1, 1
	if i < len(text) && (text[i] == '-' || text[i] == '+') {
		if text[i] == '-' {
			sign = -1
		}
		i++
	}
	first := i
	for ; i < len(text) && text[i]-'0' < 10; i++ {
		exponent = min(exponent*10+int(text[i]-'0'), 1e8)
	}
	if i == first {
		return 0, at
	}
	return sign * exponent, i
}

func roundLong(digits []byte, mark byte, exponent int) float64 {
	var room [32]byte
	plain := room[:0]
	for _, c := range digits {
		if c != mark {
			plain = append(plain, c)
		}
	}
	plain = strconv.AppendInt(append(plain, 'e'), int64(exponent), 10)
	value, _ := strconv.ParseFloat(string(plain), 64) // the only error is overflow, which gives +Inf
	return value
}

// Parse is Scan for text that must hold one number and nothing else.
func Parse(text []byte, mark byte, shift int) (value float64, ok bool) {
	value, end := Scan(text, 0, mark, shift)
	return value, end > 0 && end == len(text)
}
