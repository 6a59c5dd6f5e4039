package mqtt

const (
	publishMask, publishQoS1 = 0xF6, 0x32 // a packet's first byte
	puback, pubackBytes      = 0x40, 4
	mostHeldAcks             = 32
)

// Write holds an acknowledgement back while another is about to follow, which
// saves a busy subscriber most of its system calls. paho writes whole packets.
func (c *limitedConn) Write(p []byte) (int, error) {
	c.writing.Lock()
	defer c.writing.Unlock()
	if len(p) == pubackBytes && p[0] == puback {
		c.held = append(c.held, p...)
		if c.owed.Add(-1) > 0 && len(c.held) < mostHeldAcks*pubackBytes {
			return len(p), nil
		}
		return len(p), c.flush()
	}
	if err := c.flush(); err != nil {
		return 0, err
	}
	return c.Conn.Write(p)
}

func (c *limitedConn) flush() (err error) {
	if len(c.held) > 0 {
		_, err = c.Conn.Write(c.held)
		c.held = c.held[:0]
	}
	return err
}
