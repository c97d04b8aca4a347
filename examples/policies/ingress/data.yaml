namespaces:
  shop: {tier: production, domains: ["*.shop.example", shop.example]}
  lab: {tier: test, domains: ["*.lab.example"]}
ingresses:
  shop:
    front: {host: www.shop.example}
