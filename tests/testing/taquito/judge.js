// Reads {script, storage, calls} as JSON and answers with what Taquito makes of them.
const { Contract } = require("@taquito/michel-codec");
const { ParameterSchema, Schema } = require("@taquito/michelson-encoder");

const { script, storage, calls = [] } = JSON.parse(require("fs").readFileSync(0, "utf8"));
const section = (name) => script.find((item) => item.prim === name).args[0];

const contract = new Contract(script); // Throws if the script is ill-typed.
const answer = {
  entrypoints: Object.keys(new ParameterSchema(section("parameter")).generateSchema().schema),
  calls: calls.map(([name, value]) =>
    new ParameterSchema(contract.entryPoint("%" + name)).EncodeObject(value),
  ),
};
if (storage) answer.storage = new Schema(section("storage")).Encode(storage);
console.log(JSON.stringify(answer));
