package demo

import "strings"

const systemAdmin = "admin@example.com"

type sampleTenant struct {
	name, description, domain string
	isDefault                 bool // takes over the tenant that pages show when none is chosen
	accounts                  int
	roles                     []sampleRole // most accounts hold the first
	keys                      []sampleKey
	apps                      []sampleApp
}

type sampleApp struct {
	name, subdomain, role string
	public                bool
}

type sampleRole struct {
	name, description string
	permissions       string // keys, separated by spaces
}

type sampleKey struct {
	name      string
	daysLeft  int // 0 for a key that never expires
	suspended bool
}

var supportRole = sampleRole{"support", "Looks up accounts to help their owners", "accounts:read rbac:read"}

var sampleTenants = []sampleTenant{
	{
		name: "Alder Freight", description: "Shipment tracking for carriers and their customers", domain: "alder.example.com", accounts: 1400, isDefault: true,
		roles: []sampleRole{
			{"customer", "Follows their own shipments", "shipments:read invoices:read"},
			{"dispatcher", "Plans routes and books shipments", "shipments:read shipments:write routes:read routes:write"},
			{"billing", "Issues invoices and refunds", "invoices:read invoices:write invoices:refund"},
			supportRole,
		},
		keys: []sampleKey{{name: "Warehouse scanners"}, {name: "Billing export", daysLeft: 5}},
		apps: []sampleApp{{"Shipment tracker", "track", "", false}, {"Dispatch board", "dispatch", "dispatcher", false}, {"Driver app", "drivers", "", true}},
	},
	{
		name: "Brightwell Clinics", description: "Appointments and records for a chain of clinics", domain: "brightwell.example.org", accounts: 850,
		roles: []sampleRole{
			{"patient", "Books appointments", "appointments:read appointments:book"},
			{"clinician", "Keeps medical records", "appointments:read records:read records:write"},
			{"reception", "Runs the calendar", "appointments:read appointments:book appointments:cancel"},
			supportRole,
		},
		keys: []sampleKey{{name: "Appointment reminders", daysLeft: 180}, {name: "Old lab interface", suspended: true}},
		apps: []sampleApp{{"Appointments", "book", "", true}, {"Medical records", "records", "clinician", false}},
	},
	{
		name: "Cobalt Academy", description: "Online courses", domain: "cobalt.example.net", accounts: 550,
		roles: []sampleRole{
			{"student", "Takes courses", "courses:read grades:read"},
			{"teacher", "Writes courses and marks work", "courses:read courses:write grades:read grades:write"},
			{"registrar", "Enrols students", "courses:read accounts:manage"},
		},
		keys: []sampleKey{{name: "Enrolment sync", daysLeft: 12}},
		apps: []sampleApp{{"Classroom", "learn", "", false}, {"Gradebook", "grades", "teacher", false}},
	},
	{
		name: "Driftwood Studio", description: "A design agency and its clients", domain: "driftwood.example.com", accounts: 200,
		roles: []sampleRole{
			{"client", "Reviews drafts", "projects:read projects:comment"},
			{"designer", "Makes and publishes work", "projects:read projects:write assets:upload"},
		},
		keys: []sampleKey{{name: "Site builds"}},
		apps: []sampleApp{{"Draft reviews", "review", "", false}},
	},
}

var (
	givenNames = strings.Fields(`Ada Amara Anders Aylin Bruno Camille Chen Dalia Diego Elif Emeka Farah Felix Freya Goran Grace
		Hana Hugo Imani Ines Ivan Jonas Jorge Kaito Keira Leila Liam Lucia Malik Mateo Mei Nadia Noah Olga Omar Priya
		Rafael Rosa Sanjay Sofia Tariq Thea Uma Victor Wanda Yara Yusuf Zoe`)
	familyNames = strings.Fields(`Abara Alvarez Bauer Bergstrom Costa Dang Demir Dubois Eriksen Farouk Fischer Garcia Haddad Hughes
		Ito Ivanova Jansen Kaplan Kim Kowalski Larsen Lindqvist Mensah Moreau Murphy Nakamura Novak Okafor Park Patel
		Quinn Rahman Reyes Rossi Santos Silva Singh Tanaka Torres Ueda Varga Walsh Weber Wong Young Zhang`)

	// The ranges that RFC 5737 keeps for documentation.
	networks   = []string{"192.0.2", "198.51.100", "203.0.113"}
	clientIDs  = []string{"web", "web", "web", "ios", "android"}
	userAgents = map[string][]string{
		"web": {
			"Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/140.0.0.0 Safari/537.36",
			"Mozilla/5.0 (Macintosh; Intel Mac OS X 10_15_7) AppleWebKit/605.1.15 (KHTML, like Gecko) Version/18.6 Safari/605.1.15",
			"Mozilla/5.0 (X11; Linux x86_64; rv:142.0) Gecko/20100101 Firefox/142.0",
		},
		"ios":     {"Mozilla/5.0 (iPhone; CPU iPhone OS 18_6 like Mac OS X) AppleWebKit/605.1.15 (KHTML, like Gecko) Version/18.6 Mobile/15E148 Safari/604.1"},
		"android": {"Mozilla/5.0 (Linux; Android 10; K) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/140.0.0.0 Mobile Safari/537.36"},
	}
)
