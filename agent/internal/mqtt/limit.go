package mqtt

import (
	"bufio"
	"encoding/binary"
	"errors"
	"net"
	"sync"
	"sync/atomic"
)

// headerRoom holds the longest topic and a packet's id.
const headerRoom = 2 + 0xFFFF + 2

// limitedConn is a connection that cuts oversized packets short as they are read. paho would hold up to
// 256 MB, or else drop the connection, and so meet an oversized retained message again at
// every reconnection. The buffer also saves it three system calls a message.
type limitedConn struct {
	net.Conn
	in         *bufio.Reader
	limit      int
	space      [1 + binary.MaxVarintLen32]byte
	header     []byte // still to hand on
	pass, skip int    // bytes of the packet's body

	owed    atomic.Int64 // acknowledgements, for the messages read
	writing sync.Mutex
	held    []byte
}

func limitPackets(socket net.Conn, maxPayload int) *limitedConn {
	return &limitedConn{Conn: socket, in: bufio.NewReaderSize(socket, 32<<10), limit: maxPayload + headerRoom + 1}
}

func (c *limitedConn) Read(p []byte) (int, error) {
	if len(c.header) == 0 && c.pass == 0 {
		if err := c.nextPacket(); err != nil {
			return 0, err
		}
	}
	if len(c.header) > 0 {
		n := copy(p, c.header)
		c.header = c.header[n:]
		return n, nil
	}
	n, err := c.in.Read(p[:min(len(p), c.pass)])
	c.pass -= n
	return n, err
}

func (c *limitedConn) nextPacket() error {
	skipped, err := c.in.Discard(c.skip)
	c.skip -= skipped
	if err != nil {
		return err
	}
	kind, err := c.in.ReadByte()
	if err != nil {
		return err
	}
	length, err := binary.ReadUvarint(c.in)
	if err != nil {
		return err
	}
	if length >= 1<<28 {
		return errors.New("this is not MQTT")
	}
	if kind&publishMask == publishQoS1 {
		c.owed.Add(1)
	}
	c.pass = min(int(length), c.limit)
	c.skip = int(length) - c.pass
	c.header = binary.AppendUvarint(append(c.space[:0], kind), uint64(c.pass))
	return nil
}
