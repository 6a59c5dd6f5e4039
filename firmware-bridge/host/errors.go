package host

import (
	"errors"
	"fmt"
	"strings"
)

// The ways a print or a connection can end that callers tell apart.
var (
	ErrCancelled = errors.New("the print was cancelled")
	ErrStopped   = errors.New("the emergency stop was used: check the printer, then reset it")
	ErrHalted    = errors.New("the printer has halted")
	ErrUnplugged = errors.New("the printer was unplugged or lost power: check its cable")
	ErrStillHot  = errors.New("the printer did not confirm that its heaters are off: switch it off at the mains")
	ErrInUse     = errors.New("in use by another program")
)

var (
	errRebooted    = errors.New("the printer restarted and lost its position: check its power supply and cable")
	errSilent      = errors.New("the printer stopped answering: check its display, power and cable")
	errRefused     = errors.New("the printer keeps refusing a line")
	errStopUnheard = errors.New("the printer did not confirm the emergency stop: switch it off at the mains")
)

func haltedBy(cause string) error {
	remedy := "reset it"
	if strings.Contains(cause, "Klipper") || strings.Contains(cause, "!!") {
		remedy = "give Klipper a FIRMWARE_RESTART"
	}
	return fmt.Errorf("%w (%s): mend the cause, then %s", ErrHalted, cause, remedy)
}

// complaintError is the printer's own word that a print cannot go on.
type complaintError string

func (e complaintError) Error() string {
	return fmt.Sprintf("the printer reported an error (%s): mend the cause, and reset it if it asks for that", string(e))
}
