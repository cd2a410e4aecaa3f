package link

// Waiting returns the input that has arrived and is not yet read, without waiting
// for more. Only a socket or a serial port can bring input that nobody asked for.
func (l *Link) Waiting() []byte {
	s, isStream := l.transport.(*stream)
	for isStream && len(s.chunks) > 0 {
		chunk := <-s.chunks
		l.trace.record(markReceived, chunk)
		l.unread = append(l.unread, chunk...)
	}
	return l.take(len(l.unread))
}

// IsStream reports whether the link is a socket or a serial port. On the others, listening is itself a request.
func (l *Link) IsStream() bool {
	_, isStream := l.transport.(*stream)
	return isStream
}
