//go:build !linux

package link

func keepDTR(string) (release func()) { return func() {} }
