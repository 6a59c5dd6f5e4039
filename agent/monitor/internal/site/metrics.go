package site

import (
	"errors"
	"net/http"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/lastgram/lastgram/agent/internal/mqtt"
	"github.com/lastgram/lastgram/agent/monitor/internal/store"
)

func (s site) metrics() http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collector{s})
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{})
}

// collector reads the database at each scrape, so that counters outlive a restart.
type collector struct{ site }

// Describe says nothing, which leaves the metrics to Collect.
func (collector) Describe(chan<- *prometheus.Desc) {}

func (c collector) Collect(out chan<- prometheus.Metric) {
	define := func(kind prometheus.ValueType, name, help string, labels ...string) func(float64, ...string) {
		desc := prometheus.NewDesc("lastgram_"+name, help, labels, nil)
		return func(value float64, labels ...string) {
			metric, err := prometheus.NewConstMetric(desc, kind, value, labels...)
			if err != nil {
				metric = prometheus.NewInvalidMetric(desc, err)
			}
			out <- metric
		}
	}
	if err := errors.Join(c.collectBooks(define), c.collectCells(define), c.collectHealth(define)); err != nil {
		out <- prometheus.NewInvalidMetric(prometheus.NewInvalidDesc(err), err)
	}
}

// definer names a metric and its labels, and returns what sends its values.
type definer func(kind prometheus.ValueType, name, help string, labels ...string) func(float64, ...string)

const (
	counter = prometheus.CounterValue
	gauge   = prometheus.GaugeValue
)

func (c collector) collectBooks(define definer) error {
	var (
		events     = define(counter, "events_total", "Events of every type.", "cell")
		jobs       = define(counter, "jobs_total", "Jobs finished.", "cell")
		failedJobs = define(counter, "failed_jobs_total", "Prints that failed or were cancelled.", "cell")
		changes    = define(counter, "reel_changes_total", "Reels put on a printer for a job.", "cell")
		started    = define(counter, "started_jobs_total", "Jobs started whose wait is known.", "cell")
		waited     = define(counter, "wait_seconds_total", "Time from submission to start of those jobs.", "cell")
		swaps      = define(counter, "swaps_total", "Reels discarded.", "cell", "pool")
		waste      = define(counter, "waste_grams_total", "Filament on discarded reels.", "cell", "pool")
		used       = define(counter, "used_grams_total", "Filament in finished jobs.", "cell", "pool")
		failed     = define(counter, "failed_grams_total", "Filament in failed prints.", "cell", "pool")
		saved      = define(gauge, "estimated_saved_grams", "Waste of best-fit replayed on the same jobs, less the real waste.", "cell", "pool")
		firstCome  = define(gauge, "first_come_saved_grams", "Waste of first-come replayed on the same jobs, less the real waste.", "cell", "pool")
	)
	all, err := c.store.Lifetimes()
	for _, l := range all {
		if l.Whole {
			events(float64(l.Events), l.Cell)
			jobs(float64(l.Jobs), l.Cell)
			failedJobs(float64(l.FailedJobs), l.Cell)
			changes(float64(l.ReelChanges), l.Cell)
			started(float64(l.StartedJobs), l.Cell)
			waited(l.WaitedS, l.Cell)
			continue
		}
		swaps(float64(l.Swaps), l.Cell, l.Pool)
		waste(l.WasteG, l.Cell, l.Pool)
		used(l.UsedG, l.Cell, l.Pool)
		failed(l.FailedG, l.Cell, l.Pool)
		if l.Estimate != nil {
			saved(l.Estimate.SavedG, l.Cell, l.Pool)
			firstCome(l.Estimate.FirstComeSavedG, l.Cell, l.Pool)
		}
	}
	return err
}

func (c collector) collectCells(define definer) error {
	var (
		online  = define(gauge, "cell_online", "1 if the cell is connected to the broker.", "cell")
		prompts = define(gauge, "cell_prompts", "Things that the cell waits for a person to do.", "cell")
		alarms  = define(gauge, "cell_alarms", "Alarms that stand.", "cell")
		missing = define(gauge, "missing_events", "Events known to exist that have not arrived.", "cell")
		reel    = define(gauge, "reel_grams", "Filament on the reel in a slot.", "cell", "slot")
		stock   = define(gauge, "stock_grams", "Filament on a pool's open reels.", "cell", "pool", "place")
	)
	all, err := c.cells(query{})
	for _, cell := range all.Cells {
		if cell.Status == store.Retired {
			continue
		}
		if cell.Status != store.Unknown {
			online(flag(cell.Status == mqtt.Online), cell.Cell)
		}
		prompts(float64(len(cell.Prompts)), cell.Cell)
		alarms(float64(len(cell.Alarms)), cell.Cell)
		var lacking uint64
		for _, l := range cell.Ledgers {
			lacking += l.Missing
		}
		missing(float64(lacking), cell.Cell)
		// One cell that names a slot twice must not spoil the scrape for all.
		seen := map[string]bool{}
		for _, slot := range cell.Slots {
			if !seen[slot.Name] {
				seen[slot.Name] = true
				reel(slot.Grams, cell.Cell, slot.Name)
			}
		}
		clear(seen)
		for _, s := range cell.Stock {
			if !seen[s.Pool] {
				seen[s.Pool] = true
				stock(s.LoadedG, cell.Cell, s.Pool, "loaded")
				stock(s.ShelvedG, cell.Cell, s.Pool, "shelved")
			}
		}
	}
	return err
}

func (c collector) collectHealth(define definer) error {
	status, err := c.status(query{})
	define(gauge, "broker_connected", "1 if the monitor is connected to the broker.")(flag(status.Connected))
	define(gauge, "disk_fault", "1 while the monitor cannot store events.")(flag(status.DiskFault != ""))
	define(counter, "duplicates_total", "Events that arrived again.")(float64(status.Duplicates))
	setAside := define(counter, "set_aside_total", "Messages that could not be used.", "reason")
	for reason, n := range status.SetAside {
		setAside(float64(n), string(reason))
	}
	return err
}

func flag(set bool) float64 {
	if set {
		return 1
	}
	return 0
}
