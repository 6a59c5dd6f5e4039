package printer

import (
	"fmt"
	"hash/crc32"
	"reflect"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/firmware-bridge/host"
)

func online(s host.Status) api.PrinterStatus {
	status := api.PrinterStatus{
		Online: true, Firmware: s.Firmware, Paused: s.Paused, Question: s.Question, Answers: s.Answers, ResendRate: s.ResendRate,
	}
	for _, h := range s.Heaters {
		status.Heaters = append(status.Heaters, api.Heater(h))
	}
	return status
}

// tellStatus keeps quiet about a printer that talks but is not yet known to be cold.
func (r *runner) tellStatus(s host.Status) {
	if r.told.Online {
		r.tell(cell.PrinterReport{PrinterStatus: online(s), Job: r.printing, Commands: s.Commands, UsedMM: s.UsedMM})
	}
}

func (r *runner) tellFault(fault error) {
	r.tell(cell.PrinterReport{PrinterStatus: api.PrinterStatus{Fault: fault.Error()}})
}

func (r *runner) tell(report cell.PrinterReport) {
	if report.Printer, report.Family = r.printer.Name, r.family; !reflect.DeepEqual(report, r.told) {
		r.told = report
		r.cell.Post("printer:"+r.printer.Name, report)
	}
}

// warn raises one alarm for each different warning, however many jobs draw it.
func (r *runner) warn(text string) {
	key := fmt.Sprintf("warning:%s:%08x", r.printer.Name, crc32.ChecksumIEEE([]byte(text)))
	r.cell.Post(key, cell.Notice{Key: key, Text: "Printer " + r.printer.Name + ": " + text})
}
