# How matchd reads these tables. With this file beside them it guesses nothing, so check each line.
# Name a column by its header or its letter; "*" is all those not named elsewhere. Every column needs a use.
#
# Roles: doctors, hospitals, doctor-details, hospital-details, caps, ignored
# Any table's columns:  id, timestamp, ignore; rankings as choices, tiers, grid, or pair with pairOrder
# Either side's:        name, pinned, secured, veto, vetoGrid, eligible, eligibilityGrid, withdrawn
# The doctors':         address, score, tags, yesNoTags, notWith, partner, size
# The hospitals':       seats, minimum, minimumScore, quotas, reserves, cap, capSeats, budget, private
# The caps':            seats, members
# docs/layout.md explains each.
tables:
  - file: students.csv
    role: doctors
    headerRow: 1 # 0 if there is none
    scoreOrder: scores # ranks: lower is better; scores: higher is
    columns:
      id: [Student ID]
      choices: [Choice 1, Choice 2, Choice 3] # best first
      score: [Score] # orders the doctors where a hospital has no ranking
      tags: [Tags]
      pinned: [Pre-assigned] # must go there
      secured: [Secured] # may leave it for a better place
      eligible: [Eligible for]
      notWith: [Not with]
  - file: projects.csv
    role: hospitals
    headerRow: 1 # 0 if there is none
    columns:
      id: [Project ID]
      name: [Title]
      veto: [Veto]
      seats: [Seats]
      minimum: [Minimum]
      minimumScore: [Min score]
      quotas: [Quota commuter]
      reserves: [Reserve commuter]
      cap: [Supervisor] # shared with other hospitals
  - file: supervisors.csv
    role: caps
    headerRow: 1 # 0 if there is none
    columns:
      id: [Supervisor]
      seats: [Capacity]
terms:
  doctor: student
  hospital: project # whose own ranking this is
