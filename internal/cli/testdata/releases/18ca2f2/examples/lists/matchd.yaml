title: Lists, rules and a cap
terms: {doctor: pupil, hospital: class, hospitals: classes}
defaultCapacity: 2
tables:
  - file: pupils.csv
    role: doctors
    separator: semicolons
    encoding: windows-1252
    headerRow: 2
    skipRows: [Total]
    laterRowCounts: true
    scoreOrder: scores
    columns:
      id: [Given, Family]
      address: [Mail]
      timestamp: [Sent]
      choices: [One, Two, Three]
      score: [Mark]
      tags: [Tags]
      yesNoTags: [commuter]
      pinned: [Must]
      secured: [Has]
      notWith: [Apart]
      eligible: [Only]
      withdrawn: [Left]
      ignore: ["*"]
  - file: classes.csv
    role: hospitals
    columns:
      id: [A]
      name: [Title]
      seats: [Seats]
      minimum: [Fewest]
      minimumScore: [Least mark]
      quotas: [max senior]
      reserves: [reserve commuter]
      veto: [Never]
  - file: teachers.csv
    role: caps
    columns: {id: [Teacher], seats: [Load], members: [Classes]}
  - {file: notes.csv, role: ignored}
