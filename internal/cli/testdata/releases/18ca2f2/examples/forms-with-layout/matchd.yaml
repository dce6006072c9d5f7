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
    laterRowCounts: true # of two rows with one id
    columns:
      id: [Student ID]
      timestamp: [Timestamp]
      choices: [First choice, Second choice, Third choice] # best first
      yesNoTags: [commuter]
      ignore: [Comments] # not read
  - file: projects.csv
    role: hospitals
    headerRow: 1 # 0 if there is none
    columns:
      id: [Project]
      choices: [Ranking] # best first
      seats: [Seats]
      reserves: [reserve commuter]
terms:
  doctor: student
  hospital: project # whose own ranking this is
