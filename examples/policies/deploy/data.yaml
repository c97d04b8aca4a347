services:
  cart: {team: shop, checks: [unit, lint]}
  ledger: {team: finance, checks: [unit, integration, audit]}
environments:
  staging: {protected: false, reviews: 0, tolerates: 2}
  production: {protected: true, reviews: 2, tolerates: 1}
freezes:
  - {from: 350, to: 366}
on_call: [ann, bo]
database_team: [cy]
