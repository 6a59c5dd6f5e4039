package host

import (
	"errors"
	"fmt"
)

// The ways a print or a connection can end that callers tell apart.
var (
	ErrCancelled = errors.New("the print was cancelled")
	ErrStopped   = errors.New("the emergency stop was used: check the printer, then reset it")
	ErrHalted    = errors.New("the printer has halted")
	ErrUnplugged = errors.New("the printer was unplugged or lost power: check its cable")
	ErrStillHot  = errors.New("the printer did not confirm that its heaters are off: switch it off at the mains")
	ErrInUse     = errors.New("in use by another program")
	// ErrBusy means that someone else is using the printer, which was left alone.
	ErrBusy = errors.New("the printer is busy with something else")
	// ErrRestarted means that the firmware restarted by itself, or that someone restarted it.
	ErrRestarted = errors.New("the printer restarted and lost its position")
)

var (
	errRebooted        = fmt.Errorf("%w: check its power supply and cable", ErrRestarted)
	errKlipperRestarts = fmt.Errorf("%w (%w): wait until Klipper is ready", ErrHalted, ErrRestarted)
	errSilent          = errors.New("the printer stopped answering: check its display, power and cable")
	errRefused         = errors.New("the printer keeps refusing a line")
	errStopUnheard     = errors.New("the printer did not confirm the emergency stop: switch it off at the mains")
	errOtherPrint      = errors.New("someone started another print in the middle of this one: clear the bed, and print one at a time")
	errUnreadable      = errors.New("the printer reports no target temperatures that can be read")
)

func haltedBy(cause string) error {
	return fmt.Errorf("%w (%s): mend the cause, then reset it", ErrHalted, cause)
}

func klipperHaltedBy(cause string) error {
	return fmt.Errorf("%w (%s): mend the cause, then give Klipper a FIRMWARE_RESTART", ErrHalted, cause)
}

// printerError is the printer's own word that a print cannot go on.
type printerError string

func (e printerError) Error() string {
	return fmt.Sprintf("the printer reported an error (%s): mend the cause, and reset it if it asks for that", string(e))
}

func isPrinterError(err error) bool { return errors.As(err, new(printerError)) }

// isWorthRetrying reports whether a fresh handshake may get past an error.
func isWorthRetrying(err error) bool {
	return errors.Is(err, errRebooted) || errors.Is(err, errRefused) || isPrinterError(err)
}
