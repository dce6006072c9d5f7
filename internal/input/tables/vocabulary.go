package tables

import (
	"slices"
	"strings"
)

// vocabulary is words that hint at what a column or a file holds, in a few languages. They are in lower case and
// have no accents. One that ends in "-" also stands for any word that it begins.
type vocabulary []string

func newVocabulary(entries string) vocabulary { return strings.Fields(entries) }

func (v vocabulary) and(other vocabulary) vocabulary { return slices.Concat(v, other) }

func (v vocabulary) holds(word string) bool {
	return slices.ContainsFunc(v, func(entry string) bool {
		if stem, isStem := strings.CutSuffix(entry, "-"); isStem {
			return strings.HasPrefix(word, stem)
		}
		return word == entry
	})
}

var (
	// doctorWords name the doctors' side. A form's export is often called "responses".
	doctorWords = newVocabulary(`doctor- student- resident- applicant- candidat- pupil- participant- worker- mentee- intern
		interns child children etudiant- eleve- estudiante- alumn- alun- bewerber- schuler- studierend-
		leerling- medecin- arzt- medico- responses`)
	// hospitalWords name the hospitals' side.
	hospitalWords = newVocabulary(`hospital- school- lab labs laborato- labor labore program- project- course- college- universit-
		firm firms compan- supervisor- mentor- department- site sites hopita- ecole- projet- escuela-
		proyecto- schule- projekt- klinik- scuol- progett- escola-`)
	// idWords head a column of ids.
	idWords = newVocabulary(`id ids identif- code matri- kennung`)
	// nameWords head a column of names or e-mail addresses.
	nameWords = newVocabulary(`name surname forename firstname lastname nom prenom nombre apellido- nome cognome naam vorname
		nachname email mail correo courriel`)
	// givenNameWords mark the given part of a name in two columns.
	givenNameWords = newVocabulary(`first given firstname forename prenom vorname nombre nome`)
	// familyNameWords mark the family part of a name in two columns.
	familyNameWords = newVocabulary(`last family lastname surname nom nachname apellido- cognome`)
	// bareNameWords are just "name".
	bareNameWords = newVocabulary(`name naam`)
	// addressWords are the nameWords that head e-mail addresses.
	addressWords = newVocabulary(`email mail correo courriel`)
	// ownAddressWords may stand in the header of a doctor's own address.
	ownAddressWords = newVocabulary(`e your address adresse home postal contact school university`)
	// doctorNouns and hospitalNouns may be the words for the two sides. An irregular plural follows a slash.
	doctorNouns = newVocabulary(`student resident applicant candidate pupil participant worker mentee intern child/children
		trainee volunteer employee teacher family/families`)
	hospitalNouns = newVocabulary(`project school lab laboratory/laboratories program programme course college firm site topic
		university/universities company/companies workshop seminar class/classes placement supervisor mentor department`)
	// titleWords head a hospital's name.
	titleWords = newVocabulary(`title titre titel titulo titolo`)
	// classWords head what tells two pupils of one name apart.
	classWords = newVocabulary(`class klasse classe clase klas birth- born dob`)
	// attributeWords head facts about a doctor that may be numbers, and are no scores.
	attributeWords = newVocabulary(`year years age class klasse classe semester term gender sex zip postcode postal room jahr annee`)
	// capacityWords head the seats.
	capacityWords = newVocabulary(`capacit- capacidad- kapazitat- seat seats places positions spots slots openings vacanc- cupo-
		plazas platze posti vagas plaatsen`)
	// maybeCapacityWords head the seats only if no other column does.
	maybeCapacityWords = newVocabulary(`many max maximum quota size limit cap upper load workload hochst-`)
	// minimumWords head a least number of doctors.
	minimumWords = newVocabulary(`min minim- lower least mindest-`)
	// choiceWords head a choice or a ranking.
	choiceWords = newVocabulary(`choice- pref- rank- tier- wish- option- choix voeu- wahl wunsch- opcion- eleccion- scelta keuze-
		rang`)
	// rankWords head numbers of which the lowest is best.
	rankWords = newVocabulary(`rank- rang- choice- order position tier- ordre orden`)
	// queueWords head a shared score in which 1 goes first.
	queueWords = newVocabulary(`priorit- prioridad lottery`)
	// tierWords head choices that are tied.
	tierWords = newVocabulary(`tier- stufe palier`)
	// scoreWords head numbers of which the highest is best.
	scoreWords = newVocabulary(`score- gpa grade mark marks points merit rating rate utility average punkt- puntuacion puntaje
		puntos punteggio moyenne`)
	// tagWords head a doctor's tags.
	tagWords = newVocabulary(`tag tags etiquette- etiqueta- merkmal-`)
	// quotaWords head a quota.
	quotaWords = newVocabulary(`quota- max maximum limit cap cuota-`)
	// maximumWords are the quotaWords that may well limit something other than a tag.
	maximumWords = newVocabulary(`max maximum`)
	// reserveWords head a reserve.
	reserveWords = newVocabulary(`reserv-`)
	// limitWords head numbers that limit something.
	limitWords = newVocabulary(`max maximum quota- limit limits cap caps min minim- least mindest- hochst- reserv-`)
	// countWords may stand beside a minimum's word in its header.
	countWords = newVocabulary(`at size quota group team number no num of bound per people members required needed`)
	// capWords name whoever shares a cap among several hospitals.
	capWords = newVocabulary(`supervisor- lecturer- advis- teacher- professor- staff tutor- faculty region- district- department-
		betreuer- dozent- encadrant- docent-`)
	// pinnedWords head a place that is fixed beforehand.
	pinnedWords = newVocabulary(`preassign- prealloc- preplace- prematch- pinned fixed forced locked`)
	// securedWords head a guaranteed place.
	securedWords = newVocabulary(`secured guarantee-`)
	// vetoWords head those who are ruled out.
	vetoWords = newVocabulary(`veto- exclu- forbid- ineligib- noteligib- banned blacklist- blocklist- unacceptable avoid- ausschluss`)
	// eligibleWords head the only ones who are allowed.
	eligibleWords = newVocabulary(`eligib- allowed permitted`)
	// notWithWords head the doctors from whom one must be kept apart.
	notWithWords = newVocabulary(`notwith nichtmit pasavec avoid- apart conflict- separat- incompatib-`)
	// eitherWayWords may head doctors to be kept from, or hospitals.
	eitherWayWords = newVocabulary(`avoid- conflict- incompatib-`)
	// coupleWords head the other member of a couple.
	coupleWords = newVocabulary(`couple- spouse-`)
	// partnerWords may head that too, or someone whom a doctor would just like to work with.
	partnerWords = newVocabulary(`couple- spouse- partner-`)
	// fillerWords may stand beside a rule's word in a header without changing what it says.
	fillerWords = newVocabulary(`to for with from of the at in by be must keep id ids list place places only same a b member
		assigned allocated placed matched assignment assignments allocation allocations`)
	// negatingWords say that something is not wanted, or must be.
	negatingWords = newVocabulary(`not non no never cannot cant dont nicht nie kein- pas must away`)
	// groupWords may stand beside a size's word.
	groupWords = newVocabulary(`family household group team case party number no of`)
	// unitWords say that a limit is of something other than doctors.
	unitWords = newVocabulary(`hours hour duration days weeks months distance price pay credits ects words pages`)
	// thresholdWords head the least score that a hospital accepts.
	thresholdWords = newVocabulary(`cutoff cut off threshold required requirement`)
	// withdrawnWords head yes for those who have left.
	withdrawnWords = newVocabulary(`withdrawn withdrew cancelled canceled`)
	// favouriteWords head those whom a hospital takes before anyone else.
	favouriteWords = newVocabulary(`favorit- favourit-`)
	// sizeWords head what a doctor takes of a budget.
	sizeWords = newVocabulary(`size cost fee salary stipend people persons members`)
	// budgetWords head a budget.
	budgetWords = newVocabulary(`budget-`)
	// privateWords mark a hospital that answers by callback.
	privateWords = newVocabulary(`private callback`)
	// outcomeWords head, or name a table of, the places that some match gave.
	outcomeWords = newVocabulary(`offer- assign- allocat- result- placed placement- matched outcome- given output solution current
		previous attend-`)
	// timeWords head the time of a submission.
	timeWords = newVocabulary(`timestamp horodat- zeitstempel submitted`)
	// responseWords mark a form's own id for each response.
	responseWords = newVocabulary(`response respondent submission`)
	// formMetadataWords head numbers that a form collects, which are not scores.
	formMetadataWords = newVocabulary(`progress duration latitude longitude status finished phone`)
	// totalWords start a row of totals, or head a column of them.
	totalWords = newVocabulary(`total totals sum summe gesamt totale`)
	// yesWords are answers that give a doctor a tag.
	yesWords = newVocabulary(`1 x y yes true oui ja si sim vrai wahr`)
	// noWords are answers that do not.
	noWords = newVocabulary(`0 n no false non nein nao faux falsch`)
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
