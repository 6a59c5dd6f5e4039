package mqtt

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/url"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"
	"github.com/eclipse/paho.mqtt.golang/packets"
)

const (
	waitLimit = 10 * time.Second
	keepAlive = 30 * time.Second
)

// ErrRefused means that the broker's access rules forbid a subscription.
var ErrRefused = errors.New("allow it in the broker's access rules")

var errSilent = errors.New("the broker does not answer")

// Message is what a subscription delivers.
type Message struct {
	Topic   string
	Payload []byte
	// Retained is set on a message that the broker had kept, and not on a fresh one.
	Retained bool
}

// Client says who connects.
type Client struct {
	ID string
	// WillTopic, if set, gets a retained Offline when the connection breaks.
	WillTopic string
	// Resume has the broker queue messages between connections.
	Resume bool
	// MaxPayload bounds memory: a longer payload arrives cut short, but still over this size.
	MaxPayload int
	// Receive gets every message, in order. Nothing is read while it blocks.
	Receive func(Message)
}

// Conn is one connection, and is not used again once lost. paho's own retries
// stay off: with them on, it reports success for messages that the broker never took.
type Conn struct {
	client paho.Client
	socket net.Conn
	life   context.Context
	end    context.CancelCauseFunc
}

// Dial tries once. Its error names a cause and a remedy.
func Dial(ctx context.Context, s Settings, who Client) (*Conn, error) {
	a, err := parseAddress(s.Broker)
	if err != nil {
		return nil, err
	}
	user, password, err := s.login(a)
	if err != nil {
		return nil, err
	}
	socket, err := s.open(ctx, a)
	if err != nil {
		return nil, err
	}
	c := &Conn{socket: socket}
	c.life, c.end = context.WithCancelCause(context.Background())
	opts := paho.NewClientOptions().AddBroker("tcp://broker").SetProtocolVersion(4).
		SetCustomOpenConnectionFn(func(*url.URL, paho.ClientOptions) (net.Conn, error) { return limitPackets(socket, who.MaxPayload), nil }).
		SetClientID(who.ID).SetUsername(user).SetPassword(password).SetCleanSession(!who.Resume).
		SetLogger(slog.New(slog.DiscardHandler)). // its default formats a dozen lines for each message, and drops them
		SetAutoReconnect(false).SetKeepAlive(keepAlive).SetConnectTimeout(waitLimit).SetWriteTimeout(waitLimit).
		SetConnectionLostHandler(func(_ paho.Client, err error) { c.end(fmt.Errorf("the connection to the broker broke (%w)", err)) }).
		SetDefaultPublishHandler(func(_ paho.Client, m paho.Message) { who.Receive(Message{m.Topic(), m.Payload(), m.Retained()}) })
	if who.WillTopic != "" {
		opts.SetWill(who.WillTopic, Offline, 1, true)
	}
	c.client = paho.NewClient(opts)
	defer context.AfterFunc(ctx, c.Drop)()
	if err := c.await(c.client.Connect()); err != nil {
		c.Close()
		return nil, explain(a, err)
	}
	return c, nil
}

func (s Settings) open(ctx context.Context, a address) (socket net.Conn, err error) {
	dialer := &net.Dialer{Timeout: waitLimit}
	dial := dialer.DialContext
	if a.secure {
		host, _, _ := net.SplitHostPort(a.hostPort)
		config, err := s.tlsConfig(host)
		if err != nil {
			return nil, err
		}
		dial = (&tls.Dialer{NetDialer: dialer, Config: config}).DialContext
	}
	if socket, err = dial(ctx, "tcp", a.hostPort); err != nil {
		return nil, explain(a, err)
	}
	return socket, nil
}

func explain(a address, err error) error {
	remedy := "check that this is its MQTT port, and whether it wants TLS or a client certificate"
	op, _ := errors.AsType[*net.OpError](err)
	invalid, _ := errors.AsType[x509.CertificateInvalidError](err)
	switch {
	case errors.Is(err, packets.ErrorRefusedNotAuthorised), errors.Is(err, packets.ErrorRefusedBadUsernameOrPassword):
		return fmt.Errorf("the broker at %s refused the login: check the username and password", a.hostPort)
	case invalid.Reason == x509.Expired:
		remedy = "check this machine's clock, or renew the broker's certificate"
	case errors.As(err, new(x509.HostnameError)):
		remedy = "use the name that is in the broker's certificate"
	case errors.As(err, new(*tls.CertificateVerificationError)):
		remedy = "name the CA file of the authority that signed the broker's certificate"
	case op != nil && op.Op == "dial":
		err, remedy = op.Err, "check the address, and that the broker is running"
	}
	return fmt.Errorf("cannot connect to the broker at %s (%w): %s", a.hostPort, err, remedy)
}

// Lost is closed when the connection has ended.
func (c *Conn) Lost() <-chan struct{} { return c.life.Done() }

// Err says why the connection ended.
func (c *Conn) Err() error { return context.Cause(c.life) }

// Drop ends every wait at once, and leaves the broker to send the will.
func (c *Conn) Drop() {
	c.end(errSilent)
	_ = c.socket.SetDeadline(time.Now()) // or TLS would wait to say goodbye
	_ = c.socket.Close()
}

// Close says goodbye if it can, which cancels the will.
func (c *Conn) Close() {
	c.client.Disconnect(250)
	c.Drop()
}

// Publish returns once the broker has acknowledged every payload. That is no
// proof of delivery: a broker also acknowledges what its access rules forbid.
func (c *Conn) Publish(topic string, retain bool, payloads ...[]byte) error {
	tokens := make([]paho.Token, len(payloads))
	for i, payload := range payloads {
		if err := c.Err(); err != nil {
			return err
		}
		tokens[i] = c.client.Publish(topic, 1, retain, payload)
	}
	for _, token := range tokens {
		if err := c.await(token); err != nil {
			return err
		}
	}
	return nil
}

// Subscribe also has the broker send what it retains, each time it is called.
func (c *Conn) Subscribe(filter string, qos byte) error {
	token := c.client.Subscribe(filter, qos, nil)
	if err := c.await(token); err != nil {
		return err
	}
	sub, ok := token.(*paho.SubscribeToken)
	if ok && sub.Result()[filter] > 2 {
		return fmt.Errorf("the broker refuses a subscription to %s: %w", filter, ErrRefused)
	}
	return nil
}

func (c *Conn) await(token paho.Token) error {
	select {
	case <-token.Done():
		return token.Error()
	case <-c.Lost():
	case <-time.After(waitLimit):
		c.Drop()
	}
	return c.Err()
}
