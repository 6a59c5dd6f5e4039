// Package shopspec turns the flags that describe a shop into one that can be simulated.
package shopspec

import (
	"fmt"
	"time"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/shop"
)

// Spec is what the flags say about a shop's printers and orders.
type Spec struct {
	Printers, Pools               int
	Load, OrderSize, GramsPerHour float64
	Delay                         time.Duration
	ChangeG                       float64
	MayIdle                       bool
}

// Shop returns a valid shop in which every pool is as the problem says, and its traffic.
func (s Spec) Shop(pool policy.Problem) (shop.Shop, shop.Traffic, error) {
	if s.Pools < 1 || s.Pools > shop.MostPools {
		return shop.Shop{}, shop.Traffic{}, fmt.Errorf("%d is out of range for the pools: use 1 to %d", s.Pools, shop.MostPools)
	}
	built := shop.Shop{
		Printers: s.Printers, Guard: pool.Floor.Guard(), Errors: shop.ErrorsOf(pool.Floor),
		DelayH: s.Delay.Hours(), ChangeG: s.ChangeG,
	}
	if s.MayIdle {
		built = built.WithIdling()
	}
	for range s.Pools {
		built.Pools = append(built.Pools, shop.Pool{Reels: pool.Reels, ReelG: pool.ReelG})
	}
	traffic := shop.Traffic{Demand: pool.Demand, Load: s.Load, OrderSize: s.OrderSize, GramsPerHour: s.GramsPerHour}
	return built, traffic, traffic.Validate(built)
}
