package own

import (
	"github.com/gatehouse-id/gatehouse/internal/core/signin"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

// SetDeviceCookie stores the marks of the accounts that this browser has signed in to, if they have changed.
func SetDeviceCookie(r *ui.Request, marks string) {
	if marks != r.Actor.DeviceCookie {
		ui.DeviceCookie.Set(r, marks, signin.DeviceLifetime)
		r.Actor.DeviceCookie = marks // for a sign-in that follows in this request
	}
}

// KeepDeviceKnown follows an owner's change of their password, so that whoever knew the old one cannot lock this browser out.
func (p Pages) KeepDeviceKnown(r *ui.Request, tenantID, accountID string) error {
	marks, err := p.SignIn.DeviceCookieAfterNewPassword(r.Ctx, r.Actor.Client, tenantID, accountID)
	if err == nil {
		SetDeviceCookie(r, marks)
	}
	return err
}
