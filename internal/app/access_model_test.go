package app_test

import (
	"maps"
	"slices"
	"time"
)

// thing is something that can be so. A role or a permission alone is defined; with both, the role has
// the permission; with an account, the account holds it; and an account alone is disabled.
type thing struct{ account, role, permission string }

// fact is who gave a grant, when, and until when. For other things it is empty.
type fact struct {
	by       string
	at, ends time.Time
}

// world is the model: all that is so.
type world map[thing]fact

func (w world) has(t thing) bool {
	_, ok := w[t]
	return ok
}

func (t thing) isGrant() bool { return t.account != "" && t.role+t.permission != "" }

func (t thing) touches(other thing) bool {
	return t == other || (t.role != "" && t.role == other.role) || (t.permission != "" && t.permission == other.permission)
}

// dangles reports whether a thing names a role or permission that is not defined.
func (w world) dangles(t thing) bool {
	return (t.role != "" && !w.has(thing{role: t.role})) || (t.permission != "" && !w.has(thing{permission: t.permission}))
}

func (w world) with(t thing, f fact) world {
	next := maps.Clone(w)
	next[t] = f
	return next
}

// without also drops what then dangles.
func (w world) without(t thing) world {
	next := maps.Clone(w)
	delete(next, t)
	maps.DeleteFunc(next, func(t thing, _ fact) bool { return next.dangles(t) })
	return next
}

func (w world) at(now time.Time) world {
	next := maps.Clone(w)
	maps.DeleteFunc(next, func(_ thing, f fact) bool { return !f.ends.IsZero() && !now.Before(f.ends) })
	return next
}

// routes returns the grants through which an account has a permission.
func (w world) routes(account, permission string) world {
	found := world{}
	for t, f := range w {
		if t.account == account && (t.permission == permission || (t.role != "" && w.has(thing{role: t.role, permission: permission}))) {
			found[t] = f
		}
	}
	return found
}

// change is one step from a world to the next. Time alone makes those that have no entry.
type change struct {
	entryID       string
	before, after world
	undone        bool
}

func (c change) things() []thing {
	both := maps.Clone(c.before)
	maps.Copy(both, c.after)
	return slices.DeleteFunc(slices.Collect(maps.Keys(both)), func(t thing) bool {
		return c.before.has(t) == c.after.has(t) && c.before[t] == c.after[t]
	})
}

func (c change) touches(other change) bool {
	return slices.ContainsFunc(c.things(), func(t thing) bool { return slices.ContainsFunc(other.things(), t.touches) })
}

// reversed returns w with the change taken back, and whether that makes sense. A single grant is given
// anew; those of a deleted role or permission come back as they were.
func (c change) reversed(w world, by string, now time.Time) (world, bool) {
	next, things := maps.Clone(w), c.things()
	for _, t := range things {
		if w.has(t) != c.after.has(t) || w[t].ends != c.after[t].ends {
			return nil, false
		}
		if delete(next, t); c.before.has(t) {
			next[t] = c.before[t]
		}
	}
	if t := things[0]; len(things) == 1 && t.isGrant() && next.has(t) {
		if next[t] = (fact{by, now, next[t].ends}); !next.at(now).has(t) {
			return nil, false
		}
	}
	return next.at(now), !c.undone && !slices.ContainsFunc(slices.Collect(maps.Keys(next)), next.dangles)
}
