package host

import "sync/atomic"

// Control steers one print from any goroutine, before it has begun too. The zero
// value is ready, and no method blocks.
type Control struct {
	pause, resume, cancel atomic.Bool
	conn                  atomic.Pointer[Conn]
}

// Pause parks the nozzle once the running command is over.
func (k *Control) Pause() { k.set(&k.pause) }

// Resume ends a pause, whoever asked for it.
func (k *Control) Resume() {
	k.pause.Store(false)
	k.set(&k.resume)
}

// Cancel ends the print. Unlike the end of Print's context, it gives a printer
// that is busy homing or heating some minutes before the emergency stop is used.
func (k *Control) Cancel() { k.set(&k.cancel) }

func (k *Control) set(flag *atomic.Bool) {
	flag.Store(true)
	c := k.conn.Load()
	if c != nil {
		c.port.lines.Wake()
	}
}
