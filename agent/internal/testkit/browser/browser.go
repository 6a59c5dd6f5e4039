// Package browser drives headless Chromium in tests, as a user would: real
// clicks, real keys. A script error or a refused resource fails the test.
package browser

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/lastgram/lastgram/agent/internal/testkit"
)

// timeout only ends a hang: it measures nothing.
const timeout = 2 * time.Minute

// Screen is a size and a colour scheme.
type Screen struct {
	Width, Height int64
	Dark          bool
}

// Phone is a small screen.
func Phone() Screen { return Screen{Width: 390, Height: 844} }

// Desktop is a large one.
func Desktop() Screen { return Screen{Width: 1280, Height: 900} }

// Page is one tab. Starting Chromium is costly: use one Page for a whole test.
type Page struct {
	t      testing.TB
	ctx    context.Context
	screen Screen
}

// Open starts Chromium, and ends it with the test.
func Open(t testing.TB) *Page {
	t.Helper()
	options := []chromedp.ExecAllocatorOption{chromedp.ExecPath(program(t)), chromedp.Flag("no-sandbox", os.Getuid() == 0)}
	for flag := range strings.FieldsSeq("headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update disable-sync") {
		options = append(options, chromedp.Flag(flag, true))
	}
	allocator, stop := chromedp.NewExecAllocator(context.Background(), options...)
	ctx, _ := chromedp.NewContext(allocator)
	messages, watched := chromedp.Console(ctx), make(chan struct{})
	go func() {
		defer close(watched)
		for m, err := range messages {
			// A refusal from the API is a reply like any other.
			if err == nil && (m.IsException() || m.Type == chromedp.ConsoleError && m.Source != "network") {
				t.Errorf("in the browser, at %s:%d: %s", m.URL, m.Line, m.Text)
			}
		}
	}()
	t.Cleanup(func() {
		_ = chromedp.Cancel(ctx) // stop kills what does not close
		stop()
		<-watched
	})
	p := &Page{t: t, ctx: ctx}
	// A phone's scroll bars take no room.
	_, err := chromedp.Call(ctx, emulation.SetScrollbarsHidden, emulation.SetScrollbarsHiddenParams{Hidden: true})
	testkit.Check(t, err)
	p.Show(Desktop())
	return p
}

func program(t testing.TB) string {
	t.Helper()
	for _, name := range []string{"chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	return testkit.Program(t, "chromium")
}

func run[T any](p *Page, what string, action chromedp.Action[T]) T {
	p.t.Helper()
	ctx, cancel := context.WithTimeout(p.ctx, timeout)
	defer cancel()
	result, err := chromedp.Run(ctx, action)
	if err != nil {
		p.t.Fatalf("%s: %v", what, err)
	}
	return result
}

// Show changes the screen.
func (p *Page) Show(s Screen) {
	p.t.Helper()
	p.screen = s
	scheme := &emulation.MediaFeature{Name: "prefers-color-scheme", Value: "light"}
	if s.Dark {
		scheme.Value = "dark"
	}
	run(p, "change the screen", chromedp.Steps(chromedp.EmulateViewport(s.Width, s.Height), chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
		_, err := chromedp.Call(ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: []*emulation.MediaFeature{scheme}})
		return err
	})))
}

// Visit loads an address.
func (p *Page) Visit(url string) {
	p.t.Helper()
	run(p, "visit "+url, chromedp.Navigate(url))
}

// Eval returns the value of a script.
func Eval[T any](p *Page, script string) T {
	p.t.Helper()
	return run(p, script, chromedp.Evaluate[T](script, chromedp.EvalAwaitPromise))
}

// Until waits, through any change of page, for a script to give a true value.
func (p *Page) Until(script string) {
	p.t.Helper()
	ctx, cancel := context.WithTimeout(p.ctx, timeout)
	defer cancel()
	for {
		holds, err := chromedp.Run(ctx, chromedp.Evaluate[bool]("Boolean("+script+")"))
		if holds {
			return
		}
		if ctx.Err() != nil {
			p.t.Fatalf("gave up waiting for %s (%v) on a page that says:\n%s", script, err, Eval[string](p, "document.body.innerText"))
		}
		time.Sleep(50 * time.Millisecond)
	}
}

// find is a script for the first visible, enabled match of a CSS selector that holds a text.
func find(selector, text string) string {
	quoted, _ := json.Marshal([]string{selector, text}) // strings always encode
	return fmt.Sprintf(`(([s, t]) => [...document.querySelectorAll(s)].find(e => e.checkVisibility() && !e.disabled && e.ariaDisabled !== "true" && e.innerText.includes(t)))(%s)`, quoted)
}

// See waits for an element that holds a text, which may be empty, and returns all its text.
func (p *Page) See(selector, text string) string {
	p.t.Helper()
	p.Until("window.seen = " + find(selector, text))
	return Eval[string](p, "window.seen.innerText")
}

// Click waits for an element that holds a text, with nothing covering it, and clicks it with the mouse.
func (p *Page) Click(selector, text string) {
	p.t.Helper()
	p.Until(`(e => {
		e?.scrollIntoView({block: "center"});
		const box = e?.getBoundingClientRect();
		window.spot = box && [box.x + box.width / 2, box.y + box.height / 2];
		return e?.contains(document.elementFromPoint(...window.spot));
	})(` + find(selector, text) + `)`)
	spot := Eval[[2]float64](p, "window.spot")
	run(p, "click "+selector, chromedp.MouseClickXY(spot[0], spot[1]))
}

// Press is Click for someone with only a keyboard: Tab until it has the focus, and then Enter.
func (p *Page) Press(selector, text string) {
	p.t.Helper()
	const maxTabs = 300
	for range maxTabs {
		p.Until("window.wanted = " + find(selector, text))
		if Eval[bool](p, "window.wanted === document.activeElement") {
			p.Type("\r")
			return
		}
		p.Type("\t")
	}
	p.t.Fatalf("Tab never reaches %s %q", selector, text)
}

// Type presses keys. "\t" is Tab, "\r" is Enter and "\x1b" is Escape.
func (p *Page) Type(keys string) {
	p.t.Helper()
	run(p, "type "+keys, chromedp.KeyEvent(keys, rawKeyDown))
}

// rawKeyDown makes a key-down the kind that a real keyboard sends. Only then does
// Chromium drop the character that follows, if the page prevents the default.
func rawKeyDown(event *input.DispatchKeyEventParams) {
	if event.Type == kb.KeyDown {
		event.Type = "rawKeyDown"
	}
}

// Upload picks files for a file input.
func (p *Page) Upload(selector string, paths ...string) {
	p.t.Helper()
	run(p, "upload to "+selector, chromedp.SetUploadFiles(chromedp.CSS(selector), paths))
}

// Fits fails the test if the page is wider than its screen.
func (p *Page) Fits() {
	p.t.Helper()
	if over := Eval[int](p, `Math.max(...[...document.querySelectorAll("html, dialog")].map(e => e.scrollWidth - e.clientWidth))`); over > 0 {
		p.t.Errorf("the page is %d pixels wider than the screen", over)
	}
}

// Survey checks that the page fits a phone and a desktop and, if $LASTGRAM_SHOTS
// is set, saves it on both, light and dark.
func (p *Page) Survey(name string) {
	p.t.Helper()
	defer p.Show(p.screen)
	for size, screen := range map[string]Screen{"phone": Phone(), "desktop": Desktop()} {
		p.Show(screen)
		p.Fits()
		if os.Getenv("LASTGRAM_SHOTS") != "" {
			p.Shot(name + "-" + size)
			screen.Dark = true
			p.Show(screen)
			p.Shot(name + "-" + size + "-dark")
		}
	}
}

// Picture is what an element looks like, as a PNG.
func (p *Page) Picture(selector string) []byte {
	p.t.Helper()
	return run(p, "picture of "+selector, chromedp.Screenshot(chromedp.CSS(selector)))
}

// Shot saves the whole page as NAME.png in the folder $LASTGRAM_SHOTS, if that is set.
func (p *Page) Shot(name string) {
	p.t.Helper()
	dir := os.Getenv("LASTGRAM_SHOTS")
	if dir == "" {
		return
	}
	capture := chromedp.FullScreenshot(100)
	if Eval[bool](p, `document.querySelector("dialog[open]") !== null`) {
		capture = chromedp.CaptureScreenshot()
	} else {
		Eval[bool](p, "scrollTo(0, 0), true")
	}
	testkit.Check(p.t, os.MkdirAll(dir, 0o750))
	testkit.Check(p.t, os.WriteFile(filepath.Join(dir, name+".png"), run(p, "screenshot", capture), 0o600))
}
