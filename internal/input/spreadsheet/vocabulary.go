package spreadsheet

import (
	"slices"
	"strings"
)

// vocabulary is words that hint at what a column or a file holds, in a few languages. One that ends in
// "-" also stands for any word that it begins.
type vocabulary []string

var (
	doctorWords = vocabulary(strings.Fields(`doctor- student- resident- applicant- candidat- pupil- participant- worker- mentee- intern interns
		child children etudiant- eleve- estudiante- alumn- alun- bewerber- schuler- studierend- leerling- medecin- arzt- medico- responses`))
	hospitalWords = vocabulary(strings.Fields(`hospital- school- lab labs laborato- labor labore program- project- course- college- universit- firm firms
		compan- supervisor- mentor- department- site sites hopita- ecole- projet- escuela- proyecto- schule- projekt- klinik- scuol- progett- escola-`))
	idWords            = vocabulary(strings.Fields(`id ids identif- code matri- kennung`))
	nameWords          = vocabulary(strings.Fields(`name surname forename firstname lastname nom prenom nombre apellido- nome cognome naam vorname nachname email mail correo courriel`))
	givenNameWords     = vocabulary(strings.Fields(`first given firstname forename prenom vorname nombre nome`))
	familyNameWords    = vocabulary(strings.Fields(`last family lastname surname nom nachname apellido- cognome`))
	capacityWords      = vocabulary(strings.Fields(`capacit- capacidad- kapazitat- seat seats places positions spots slots openings vacanc- cupo- plazas platze posti vagas plaatsen`))
	maybeCapacityWords = vocabulary(strings.Fields(`many max maximum quota size limit cap upper`))
	minimumWords       = vocabulary(strings.Fields(`min minimum lower`))
	choiceWords        = vocabulary(strings.Fields(`choice- pref- rank- tier- wish- option- choix voeu- wahl wunsch- opcion- eleccion- scelta keuze- rang`))
	rankWords          = vocabulary(strings.Fields(`rank- rang- choice- order position tier- ordre orden`))
	queueWords         = vocabulary(strings.Fields(`priorit- prioridad lottery`)) // 1 goes first
	tierWords          = vocabulary(strings.Fields(`tier- stufe palier`))
	scoreWords         = vocabulary(strings.Fields(`score- gpa grade mark marks points merit rating rate utility average punkt- puntuacion puntaje puntos punteggio moyenne`))
	tagWords           = vocabulary(strings.Fields(`tag tags etiquette- etiqueta- merkmal-`))
	quotaWords         = vocabulary(strings.Fields(`quota- max maximum limit cap cuota-`))
	reserveWords       = vocabulary(strings.Fields(`reserv-`))
	timeWords          = vocabulary(strings.Fields(`timestamp horodat- zeitstempel submitted`))
	responseWords      = vocabulary(strings.Fields(`response respondent submission`))
	formMetadataWords  = vocabulary(strings.Fields(`progress duration latitude longitude status finished phone`)) // numbers that a form collects
	totalWords         = vocabulary(strings.Fields(`total totals sum summe gesamt totale`))
	yesWords           = vocabulary(strings.Fields(`1 x y yes true oui ja si sim vrai wahr`))
	noWords            = vocabulary(strings.Fields(`0 n no false non nein nao faux falsch`))

	ordinalWords = [][]string{
		strings.Fields(`first premier premiere primera primero erste erster erstwunsch prima eerste`),
		strings.Fields(`second deuxieme segunda segundo zweite zweiter zweitwunsch seconda tweede`),
		strings.Fields(`third troisieme tercera tercero dritte dritter drittwunsch terza derde`),
		strings.Fields(`fourth quatrieme cuarta vierte vierter quarta vierde`),
		strings.Fields(`fifth cinquieme quinta funfte funfter vijfde`),
		{"sixth"}, {"seventh"}, {"eighth"}, {"ninth"}, {"tenth"},
	}
)

func (v vocabulary) holds(word string) bool {
	return slices.ContainsFunc(v, func(entry string) bool {
		stem, isStem := strings.CutSuffix(entry, "-")
		return word == stem || isStem && strings.HasPrefix(word, stem)
	})
}
