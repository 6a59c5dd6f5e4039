package demandfile_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/lastgram/lastgram/policy/demandfile"
)

// finished lists each finished job's amount, and its hours if it has any.
func finished(t *testing.T, text string) string {
	t.Helper()
	log, err := demandfile.ReadLog(strings.NewReader(text))
	if err != nil {
		return err.Error()
	}
	var jobs []string
	for _, e := range log.Entries {
		job := fmt.Sprintf("%.5gg", e.Grams)
		if e.LengthMM > 0 {
			job = fmt.Sprintf("%.7gmm", e.LengthMM)
		}
		if e.Hours > 0 {
			job += fmt.Sprintf("/%.3gh", e.Hours)
		}
		if e.Finished {
			jobs = append(jobs, job+e.Material)
		}
	}
	return strings.Join(jobs, " ")
}

func histories() map[string]string {
	return map[string]string{
		// Amounts and their units.
		"Spool weight (g),Layer height (mm),Part weight (g)\n250,0.2,40\n": "40g",
		"Weight (kg)\n0.04\n":                                                  "40g",
		"Job,Weight\n,(kg)\na,0.04\n":                                          "40g",
		"Job,Filament used\na,12.5 m\nb,3m\n":                                  "12500mm 3000mm",
		"Job,Filament used\na,40\n":                                            "40g",
		"Job,Filament used\na,14000\n":                                         "14000mm",
		"Filament,Gewicht\nPLA,40\n":                                           "40gPLA",
		"Type,grams\nPETG,40\n":                                                "40gPETG",
		"Type,grams\nbracket,40\n":                                             "40g",
		"Qty,Total weight (g)\n4,40\n":                                         "10g",
		"Used length (mm),Nozzle\n\"102,480\",1\n90,1\n":                       "102480mm 90mm",
		"Total weight (g),90\n\nJob,grams,status\nWeight,40,done\nb,50,done\n": "40g 50g",
		"filename;type;status;filament_used\na;job;completed;14247,402\nb;maintenance;completed;99\n": "14247.4mm",
		`[{"name":"a","grams":40.125},{"name":"b","grams":null}]`:                                     "40.125g 0g",
		// Statuses.
		"grams,Result\n1,OK\n2,Not finished\n3,klippy_shutdown\n4,\n5,on hold\n6,Completed.\n": "1g 6g",
		"grams,Status\n1,\n2,failed\n":                      "1g",
		"grams,Failed?\n1,no\n2,x\n3,\n":                    "1g 3g",
		"grams,State\n1,Ohio\n2,Utah\n":                     "1g 2g",
		"grams,Completed\n1,2026-01-02\n":                   "1g",
		"grams,Success,View status\n1,TRUE,a\n2,FALSE,ok\n": "1g",
		// Totals.
		"Job,grams\na,\nb,20\nc,5\nTotal January,35\n":                                       "0g 20g 5g",
		"Job,grams\nTotal Recall poster,10\nb,20\nJanuary total,30\nc,5\nFebruary total,5\n": "10g 20g 5g",
		"Job,grams\na,10\nb,20\nc,5\n,35\n":                                                  "10g 20g 5g",
		"Job,grams\na,10\nb,20\nc,5\nd,35\n":                                                 "10g 20g 5g 35g",
		"grams\n10\n20\n5\n35\n":                                                             "10g 20g 5g 35g",
		"Job,grams,status\nSum,10,done\nTotal,10,\n":                                         "10g",
		// Durations.
		"grams,Print time\n40,1:30\n40,1d 2h\n40,1h30\n40,soon\n":     "40g/1.5h 40g/26h 40g/1.5h 40g",
		"grams,Duration\n40,90\n":                                     "40g/1.5h",
		"grams,Duration\n40,5400\n":                                   "40g/1.5h",
		"grams,Duration\n40,1.5\n":                                    "40g/1.5h",
		"grams,Time\n40,14:30\n":                                      "40g",
		"grams,Start,End\n40,\"Jan 2, 2026 11:30 AM\",2.1.26 13:00\n": "40g/1.5h",
	}
}

func TestHistoriesAreReadByTheMeaningOfTheirColumns(t *testing.T) {
	for text, want := range histories() {
		got := finished(t, text)
		if got != want {
			t.Errorf("%q gives %s, want %s", text, got, want)
		}
	}
}

func TestADemandCountsNeitherFailedJobsNorSubtotals(t *testing.T) {
	check(t, "name,grams,status\na,1016.5,completed\nb,1016.5,completed\nSubtotal,2033\nc,,failed\nd,898,completed\ne,65.1,completed\nf,7,cancelled\n")
}

func TestDatesInEveryUsualFormGiveTheSameTimes(t *testing.T) {
	for _, dates := range [][2]string{
		{"2026-01-02T10:00:00Z", "2026-01-03T13:30:00.5+01:00"},
		{"01/02/2026 10:00:00 +00:00", "01/03/2026 12:30 PM"},
		{"02/01/2026 10:00", "03/01/2026 12:30"},
		{"2.1.2026, 10:00", "03.01.26 12:30"},
		{"Fri, 2 Jan 2026 10:00", "3. Januar 2026, 12:30"},
		{"46024.416667", "46025.520833"},
		{"1767348000", "1767443400000"},
	} {
		log, err := demandfile.ReadLog(strings.NewReader(fmt.Sprintf("Date;grams\n%s;1\n%s;2\n", dates[0], dates[1])))
		if err != nil || log.Entries[0].Start.Unix() != 1767348000 || log.Entries[1].Start.Unix() != 1767443400 || len(log.Assumed) > 0 {
			t.Errorf("%q gives %+v, error %v", dates, log, err)
		}
	}
	log, err := demandfile.ReadLog(strings.NewReader("Date,grams\n01/02/2026,1\n"))
	if err != nil || len(log.Assumed) != 1 || !strings.Contains(log.Assumed[0], "month first") {
		t.Errorf("a doubtful date gives %+v, error %v", log, err)
	}
}

func workbook(jobsSheet string) []byte {
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for name, text := range map[string]string{
		"xl/workbook.xml":            `<workbook xmlns:r="r"><sheets><sheet name="Notes" r:id="a"/><sheet name="Jobs" r:id="b"/></sheets></workbook>`,
		"xl/_rels/workbook.xml.rels": `<r><Relationship Id="a" Target="a.xml"/><Relationship Id="b" Target="/xl/b.xml"/></r>`,
		"xl/sharedStrings.xml":       `<sst><si><r><t>Weight </t></r><r><t>(g)</t></r></si><si><t>Print time</t></si></sst>`,
		"xl/styles.xml":              `<s><numFmts><numFmt numFmtId="164" formatCode="[h]:mm"/></numFmts><cellXfs><xf/><xf numFmtId="164"/></cellXfs></s>`,
		"xl/a.xml":                   `<w><row><c t="inlineStr"><is><t>Our prints</t></is></c></row></w>`,
		"xl/b.xml":                   jobsSheet,
	} {
		part, _ := archive.Create(name) // writing to memory cannot fail
		fmt.Fprint(part, text)
	}
	_ = archive.Close()
	return out.Bytes()
}

const jobsSheet = `<w><row r="2"><c r="B2" t="s"><v>0</v></c><c r="D2" t="s"><v>1</v></c></row>` +
	`<row r="3"><c r="A3"><v/></c><c r="B3"><f>A1*2</f><v>1.125</v></c><c r="D3" s="1"><v>1.25</v></c></row></w>`

func TestAWorkbookGivesItsSheetOfJobsAndNeverAPartOfIt(t *testing.T) {
	got := finished(t, string(workbook(jobsSheet)))
	if got != "1.125g/30h" {
		t.Errorf("the workbook gives %s", got)
	}
	got = finished(t, string(workbook(strings.TrimSuffix(jobsSheet, "</w>"))))
	if !strings.Contains(got, "save the sheet as CSV") {
		t.Errorf("a sheet that is cut short gives %s", got)
	}
}

func FuzzReadLog(f *testing.F) {
	for text := range histories() {
		f.Add([]byte(text))
	}
	f.Add(workbook(jobsSheet))
	f.Fuzz(func(t *testing.T, data []byte) {
		log, err := demandfile.ReadLog(bytes.NewReader(data))
		if err != nil && strings.Contains(err.Error(), "\n") {
			t.Errorf("the message has several lines: %v", err)
		}
		for _, e := range log.Entries {
			for _, number := range []float64{e.Grams, e.LengthMM, e.Hours, e.Count} {
				if !(number >= 0) || math.IsInf(number, 0) {
					t.Errorf("accepted %+v", e)
				}
			}
		}
	})
}
