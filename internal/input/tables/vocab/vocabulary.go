package vocab

import (
	"slices"
	"strings"
)

// List is words that hint at what a column or a file holds, in a few languages. They are in lower case and
// have no accents. One that ends in "-" also stands for any word that it begins.
type List []string

func newList(entries string) List { return strings.Fields(entries) }

// And returns the words of two lists.
func (v List) And(other List) List { return slices.Concat(v, other) }

// Holds reports whether a word is in a list.
func (v List) Holds(word string) bool {
	return slices.ContainsFunc(v, func(entry string) bool {
		if stem, isStem := strings.CutSuffix(entry, "-"); isStem {
			return strings.HasPrefix(word, stem)
		}
		return word == entry
	})
}

var (
	// Doctor name the doctors' side. A form's export is often called "responses".
	Doctor = newList(`doctor- student- resident- applicant- candidat- pupil- participant- worker- mentee- intern
		interns child children etudiant- eleve- estudiante- alumn- alun- bewerber- schuler- studierend-
		leerling- medecin- arzt- medico- responses`)
	// Hospital name the hospitals' side.
	Hospital = newList(`hospital- school- lab labs laborato- labor labore program- project- course- college- universit-
		firm firms compan- supervisor- mentor- department- site sites hopita- ecole- projet- escuela-
		proyecto- schule- projekt- klinik- scuol- progett- escola-`)
	// ID head a column of ids.
	ID = newList(`id ids identif- code matri- kennung 学号 学籍番号`)
	// Name head a column of names or e-mail addresses.
	Name = newList(`name surname forename firstname lastname nom prenom nombre apellido- nome cognome naam vorname
		nachname email mail correo courriel 姓名 氏名`)
	// Asking may stand around what a form asks for, as in "What is your full name?".
	Asking = newList(`what is s please enter your full`)
	// GivenName mark the given part of a name in two columns.
	GivenName = newList(`first given firstname forename prenom vorname nombre nome`)
	// FamilyName mark the family part of a name in two columns.
	FamilyName = newList(`last family lastname surname nom nachname apellido- cognome`)
	// BareName are just "name".
	BareName = newList(`name naam`)
	// Address are those of Name that head e-mail addresses.
	Address = newList(`email mail correo courriel`)
	// OwnAddress may stand in the header of a doctor's own address.
	OwnAddress = newList(`e your address adresse home postal contact school university`)
	// DoctorNouns may be the word for the doctors. An irregular plural follows a slash.
	DoctorNouns = newList(`student resident applicant candidate pupil participant worker mentee intern child/children
		trainee volunteer employee teacher family/families`)
	// HospitalNouns is the same for the hospitals.
	HospitalNouns = newList(`project school lab laboratory/laboratories program programme course college firm site topic
		university/universities company/companies workshop seminar class/classes placement supervisor mentor department`)
	// Title head a hospital's name.
	Title = newList(`title titre titel titulo titolo`)
	// Class head what tells two pupils of one name apart.
	Class = newList(`class klasse classe clase klas birth- born dob`)
	// Attribute head facts about a doctor that may be numbers, and are no scores.
	Attribute = newList(`year years age class klasse classe semester term gender sex zip postcode postal room jahr annee`)
	// Capacity head the seats.
	Capacity = newList(`capacit- capacidad- kapazitat- seat seats places positions spots slots openings vacanc- cupo-
		plazas platze posti vagas plaatsen`)
	// MaybeCapacity head the seats only if no other column does.
	MaybeCapacity = newList(`many max maximum quota size limit cap upper load workload hochst-`)
	// Minimum head a least number of doctors.
	Minimum = newList(`min minim- lower least mindest-`)
	// Choice head a choice or a ranking.
	Choice = newList(`choice- pref- rank- tier- wish- option- choix voeu- wahl wunsch- opcion- eleccion- scelta keuze-
		rang`)
	// Rank head numbers of which the lowest is best.
	Rank = newList(`rank- rang- choice- order position tier- ordre orden`)
	// Queue head a shared score in which 1 goes first.
	Queue = newList(`priorit- prioridad lottery distance- distancia entfernung km miles`)
	// Tier head choices that are tied.
	Tier = newList(`tier- stufe palier`)
	// Score head numbers of which the highest is best.
	Score = newList(`score- gpa grade mark marks points merit rating rate utility average punkt- puntuacion puntaje
		puntos punteggio moyenne`)
	// Tag head a doctor's tags.
	Tag = newList(`tag tags etiquette- etiqueta- merkmal-`)
	// Quota head a quota.
	Quota = newList(`quota- max maximum limit cap cuota-`)
	// Maximum are those of Quota that may well limit something other than a tag.
	Maximum = newList(`max maximum`)
	// Reserve head a reserve.
	Reserve = newList(`reserv-`)
	// Limit head numbers that limit something.
	Limit = newList(`max maximum quota- limit limits cap caps min minim- least mindest- hochst- reserv-`)
	// Count may stand beside a minimum's word in its header.
	Count = newList(`at size quota group team number no num of bound per people members required needed`)
	// Cap name whoever shares a cap among several hospitals.
	Cap = newList(`supervisor- lecturer- advis- teacher- professor- staff tutor- faculty region- district- department-
		betreuer- dozent- encadrant- docent-`)
	// Honorific may stand before a supervisor's name.
	Honorific = newList(`prof professor dr doctor`)
	// Pinned head a place that is fixed beforehand.
	Pinned = newList(`preassign- prealloc- preplace- prematch- pinned fixed forced locked`)
	// Secured head a guaranteed place.
	Secured = newList(`secured guarantee-`)
	// Veto head those who are ruled out.
	Veto = newList(`veto- exclu- forbid- ineligib- noteligib- banned blacklist- blocklist- unacceptable avoid- ausschluss`)
	// Eligible head the only ones who are allowed.
	Eligible = newList(`eligib- allowed permitted`)
	// NotWith head the doctors from whom one must be kept apart.
	NotWith = newList(`notwith nichtmit pasavec avoid- apart conflict- separat- incompatib-`)
	// Together head the doctors with whom one is to be placed.
	Together = newList(`team- friend- together buddy buddies freund- ami amis amigo-`)
	// EitherWay may head doctors to be kept from, or hospitals.
	EitherWay = newList(`avoid- conflict- incompatib-`)
	// Couple head the other member of a couple.
	Couple = newList(`couple- spouse-`)
	// Partner may head that too, or someone whom a doctor would just like to work with.
	Partner = newList(`couple- spouse- partner-`)
	// Family head a label for those who may be applying together.
	Family = newList(`family families twin twins triplet- household team`)
	// AllTogether head a label for those who must all go to one hospital.
	AllTogether = newList(`together zusammen ensemble juntos`)
	// Filler may stand beside a rule's word in a header without changing what it says.
	Filler = newList(`to for with from of the at in by be must keep id ids list place places only same a b member
		assigned allocated placed matched assignment assignments allocation allocations`)
	// Negating say that something is not wanted, or must be.
	Negating = newList(`not non no never cannot cant dont nicht nie kein- pas must away`)
	// Group may stand beside a size's word.
	Group = newList(`family household group team case party number no of`)
	// Unit say that a limit is of something other than doctors.
	Unit = newList(`hours hour duration days weeks months distance price pay credits ects words pages`)
	// Threshold head the least score that a hospital accepts.
	Threshold = newList(`cutoff cut off threshold required requirement`)
	// Withdrawn head yes for those who have left.
	Withdrawn = newList(`withdrawn withdrew cancelled canceled`)
	// Favourite head those whom a hospital takes before anyone else.
	Favourite = newList(`favorit- favourit-`)
	// Size head what a doctor takes of a budget.
	Size = newList(`size cost fee salary stipend people persons members`)
	// Budget head a budget.
	Budget = newList(`budget-`)
	// Private mark a hospital that answers by callback.
	Private = newList(`private callback`)
	// Outcome head, or name a table of, the places that some match gave.
	Outcome = newList(`offer- assign- allocat- result- placed placement- matched outcome- given output solution current
		previous attend-`)
	// Time head the time of a submission.
	Time = newList(`timestamp horodat- zeitstempel submitted`)
	// Response mark a form's own id for each response.
	Response = newList(`response respondent submission`)
	// Serial head numbers that only tell people apart, or say where to reach them.
	Serial = newList(`number no nr num nummer numero phone telephone tel mobile ip latitude longitude`)
	// Counted ask how many of something.
	Counted = newList(`many of count anzahl quantas quantos cuantas cuantos combien`)
	// Agreed head yes for those whose first choice is settled already.
	Agreed = newList(`prearrang- agreed arranged selfpropos-`)
	// Total start a row of totals, or head a column of them.
	Total = newList(`total totals sum summe gesamt totale`)
	// Sibling head where a doctor has a brother or a sister.
	Sibling = newList(`sibling- brother- sister- geschwister- fratrie herman-`)
	// Zone head the hospital near which a doctor lives.
	Zone = newList(`zone zoned walk catchment neighbo-`)
	// Link head any other tie that a doctor has to a hospital.
	Link = newList(`feeder employee staffchild- parent alumni legacy`)
	// Present may head the place that a doctor has now.
	Present = newList(`current present currently`)
	// Tickets head how many lottery numbers a doctor draws.
	Tickets = newList(`tickets entries`)
	// Grade head a school year.
	Grade = newList(`grade year`)
	// Category head a kind of seat.
	Category = newList(`category categories kategorie categorie categoria modalidade`)
	// Open name a category that is for anyone.
	Open = newList(`open general gen ur unreserved all anyone everyone regular standard none ampla`)
	// Rest stand for the seats that the other categories leave.
	Rest = newList(`rest remainder remaining`)
	// Percent head a share of the seats.
	Percent = newList(`percent percentage share pct`)
	// Needs head the tags that a category needs.
	Needs = newList(`needs need requires required eligib- tag tags who`)
	// Spare head where a category's empty seats go.
	Spare = newList(`spare unfilled empty revert- transfer- lend- leftover-`)
	// Contract head the terms of a place.
	Contract = newList(`contract contracts terms funding`)
	// Wanted say that a count is of the places that a doctor takes.
	Wanted = newList(`needed need needs wanted want requested required desired`)
	// Taken are things of which a doctor may take several, beside the words for hospitals.
	Taken = newList(`elective- review- section- classes shift- workshop- session- module- assignments load`)
	// Slot head a label that hospitals share if they clash.
	Slot = newList(`slot timeslot period block session shift`)
	// Term head the part of the year in which a hospital meets.
	Term = newList(`term semester quarter trimester`)
	// Meets head when a hospital meets.
	Meets = newList(`day days date weekday time times start starts end ends from to until schedule when meets`)
	// Remark head what is said only for people.
	Remark = newList(`note notes comment comments description remark remarks`)
	// Yes are answers that give a doctor a tag.
	Yes = newList(`1 x y yes true oui ja si sim vrai wahr`)
	// No are answers that do not.
	No = newList(`0 n no false non nein nao faux falsch`)
)

// ordinalWords holds the words for the first place, then those for the second, and so on.
var ordinalWords = [][]string{
	strings.Fields(`first premier premiere primera primero erste erster erstwunsch prima eerste`),
	strings.Fields(`second deuxieme segunda segundo zweite zweiter zweitwunsch seconda tweede`),
	strings.Fields(`third troisieme tercera tercero dritte dritter drittwunsch terza derde`),
	strings.Fields(`fourth quatrieme cuarta vierte vierter quarta vierde`),
	strings.Fields(`fifth cinquieme quinta funfte funfter vijfde`),
	{"sixth"}, {"seventh"}, {"eighth"}, {"ninth"}, {"tenth"},
}
